#pragma once

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The 32-bit FNV-1a hash. */
uint32_t core_checksum(const char* data, size_t size);

#ifdef __cplusplus
}
#endif
