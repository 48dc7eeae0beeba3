// build-directive: link(lib/text)
// build-directive: pkg-config(gtest_main)

#include "core/text.h"

#include <gtest/gtest.h>

TEST(Text, SplitsAtAnyWhiteSpace) { EXPECT_EQ(core::words(" one\ttwo\n").size(), 2u); }

TEST(Text, FingerprintIgnoresSpacing) {
  EXPECT_EQ(core::fingerprint("a  b"), core::fingerprint("a b"));
  EXPECT_NE(core::fingerprint("a b"), core::fingerprint("ab"));
}
