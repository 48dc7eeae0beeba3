#include "core/checksum.h"
#include "core/text.h"

std::uint32_t core::fingerprint(const std::string& text) {
  std::string joined;
  for (const auto& word : words(text)) joined += word + ' ';
  return core_checksum(joined.data(), joined.size());
}
