// build-directive: unit-name(words)
// build-directive: kind(addon)
// build-directive: link(core:lib/text)

#include <node_api.h>

#include "core/text.h"

// split(text: string): string[]
static napi_value split(napi_env env, napi_callback_info info) {
  size_t count = 1, size = 0;
  napi_value argument = nullptr;
  napi_get_cb_info(env, info, &count, &argument, nullptr, nullptr);
  if (napi_get_value_string_utf8(env, argument, nullptr, 0, &size) != napi_ok) {
    napi_throw_type_error(env, nullptr, "split takes a string");
    return nullptr;
  }
  std::string text(size, '\0');
  napi_get_value_string_utf8(env, argument, text.data(), size + 1, nullptr);

  napi_value list = nullptr;
  napi_create_array(env, &list);
  uint32_t index = 0;
  for (const auto& word : core::words(text)) {
    napi_value item = nullptr;
    napi_create_string_utf8(env, word.data(), word.size(), &item);
    napi_set_element(env, list, index++, item);
  }
  return list;
}

NAPI_MODULE_INIT() {
  napi_value function = nullptr;
  napi_create_function(env, "split", NAPI_AUTO_LENGTH, split, nullptr, &function);
  napi_set_named_property(env, exports, "split", function);
  return exports;
}
