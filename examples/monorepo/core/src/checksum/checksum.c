// build-directive: unit-name(lib/checksum)
// build-directive: kind(static)

#include "core/checksum.h"

uint32_t core_checksum(const char* data, size_t size) {
  uint32_t hash = 2166136261u;
  for (size_t i = 0; i < size; i++) hash = (hash ^ (unsigned char)data[i]) * 16777619u;
  return hash;
}
