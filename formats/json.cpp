#include "formats/json.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.hpp"
#include "formats/python/object.hpp"
#include "model/limits.hpp"

namespace mva::core {
namespace {

/// A pass of its own, because the library's parser with a callback is quadratic in the length of a list.
class Checker : public Json::json_sax_t {
 public:
  explicit Checker(const Source& source) : source_(source) {}

  bool null() override { return true; }
  bool boolean(bool /*value*/) override { return true; }
  bool number_integer(Json::number_integer_t /*value*/) override { return true; }
  bool number_unsigned(Json::number_unsigned_t /*value*/) override { return true; }
  bool number_float(double /*value*/, const std::string& text) override {
    if (keys_.size() == 1) outer_reals[last_key_] = text;
    return true;
  }
  bool string(std::string& /*value*/) override { return true; }
  bool binary(Json::binary_t& /*value*/) override { return true; }
  bool start_object(std::size_t /*size*/) override { return open(); }
  bool start_array(std::size_t /*size*/) override { return open(); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }
  bool key(std::string& name) override {
    if (!keys_.back().insert(name).second) source_.at(0).fail("duplicate key " + quote(name));
    if (keys_.size() == 1) last_key_ = name;
    return true;
  }
  bool parse_error(std::size_t offset, const std::string& token, const Json::exception& /*error*/) override {
    const std::string_view before = std::string_view(source_.text).substr(0, offset);
    source_.at(1 + static_cast<int>(std::count(before.begin(), before.end(), '\n')))
        .fail(offset > source_.text.size() ? "the JSON ends early; is the file truncated?"
                                           : "malformed JSON at " + quote(token));
  }

  std::map<std::string, std::string> outer_reals;  // as written, by key of the outermost object

 private:
  bool open() {
    if (count(keys_) >= limits::kNesting)
      source_.at(0).fail(fmt::format("nesting is past the limit of {} levels", limits::kNesting));
    keys_.emplace_back();
    return true;
  }
  bool close() {
    keys_.pop_back();
    return true;
  }

  const Source& source_;
  std::vector<std::unordered_set<std::string>> keys_;
  std::string last_key_;
};

}  // namespace

Json parse_json(const Source& source, std::map<std::string, std::string>* outer_reals) {
  Checker checker(source);
  Json::sax_parse(source.text, &checker, Json::input_format_t::json, true, true);
  Json document = Json::parse(source.text, nullptr, true, true);
  if (!document.is_object()) source.at(1).fail("expected a JSON object");
  if (outer_reals != nullptr) *outer_reals = std::move(checker.outer_reals);
  return document;
}

void check_format(const Json& document, int newest, Place place) {
  const Json format = document.value("format", Json(newest));
  for (int known = 1; known <= newest; ++known) {
    if (format == known || format == std::to_string(known)) return;
  }
  place.fail(fmt::format("it has format {}, but this release reads up to format {}", quote(format.dump()), newest));
}

Label label_of(const Json& value, Place place) {
  if (value.is_string()) return {Label::Kind::text, value.get<std::string>()};
  if (value.is_boolean()) return {Label::Kind::boolean, value.dump()};
  if (value.is_number_float()) return {Label::Kind::number, python::Object::of(value.get<double>()).str()};
  if (!value.is_number()) place.fail(fmt::format("{} is not a value of a variable", quote(value.dump())));
  return {Label::Kind::number, value.dump()};
}

}  // namespace mva::core
