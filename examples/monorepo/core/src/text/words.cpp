// build-directive: unit-name(lib/text)
// build-directive: kind(shared)
// build-directive: version(1.0.0)
// build-directive: sources(*.cpp)
// build-directive: link(checksum)

#include <sstream>

#include "core/text.h"

std::vector<std::string> core::words(const std::string& text) {
  std::istringstream stream(text);
  std::vector<std::string> found;
  for (std::string word; stream >> word;) found.push_back(word);
  return found;
}
