// build-directive: depends-units(core:lib/text)
// build-directive: pkg-config(zlib)

#include <zlib.h>

#include <iostream>
#include <iterator>

#include "core/text.h"

// Reads text from standard input, and prints a few figures about it as JSON.
int main() {
  const std::string text(std::istreambuf_iterator<char>(std::cin), {});
  uLongf size = compressBound(text.size());
  std::vector<Bytef> packed(size);
  if (compress(packed.data(), &size, reinterpret_cast<const Bytef*>(text.data()), text.size()) != Z_OK) return 1;
  std::cout << R"({"words":)" << core::words(text).size() << R"(,"fingerprint":)" << core::fingerprint(text)
            << R"(,"compressedBytes":)" << size << "}\n";
}
