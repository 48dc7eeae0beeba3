#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace core {

std::vector<std::string> words(const std::string& text);

// The same for two texts that differ only in white space.
std::uint32_t fingerprint(const std::string& text);

}  // namespace core
