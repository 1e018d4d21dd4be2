#include "formats/changes/readers_of.hpp"

#include <cctype>

#include "base/text.hpp"
#include "formats/python/lexer.hpp"
#include "formats/python/program.hpp"

namespace mva::core::pydcop {
namespace {

const char* formula_key(const YamlNode& entry) {
  return entry.find("function") != nullptr ? "function" : "cost_function";
}

/// Those that it gives as values of their own, and not in a formula.
void for_each_listed(const YamlNode& entry, const std::function<void(std::string_view)>& visit) {
  for (const auto& [key, value] : entry.entries) {
    const bool has_names =
        key->text == "variables" ? entry.find("function") == nullptr : key->text == "tasks" || key->text == "capacity";
    if (!has_names) continue;
    if (value->kind == YamlNode::Kind::scalar) visit(value->text);
    for (const YamlNode* item : value->items) {
      if (item->kind == YamlNode::Kind::scalar) visit(item->text);
      for (const YamlNode::Entry& field : item->entries) visit(field.value->text);
    }
  }
}

/// Works on tokens, since only they know where they stand in the text.
class TermDropper {
 public:
  TermDropper(const std::string& text, const NameTest& is_variable, const NameTest& is_gone)
      : text_(text), tokens_(python::tokenise(text, text.find("return") == std::string::npos)) {
    for (int at = 0; at < count(tokens_); ++at) {
      const bool reads = tokens_[at].kind == Kind::word && !is(at - 1, ".") && is_variable(tokens_[at].text);
      const bool goes = reads && is_gone(tokens_[at].text);
      gone_.push_back(gone_.back() + (goes ? 1 : 0));
      kept_.push_back(kept_.back() + (reads && !goes ? 1 : 0));
    }
  }

  std::string run() {
    drop_in({0, count(tokens_)}, false);
    return result_ + text_.substr(copied_);
  }

 private:
  using Kind = python::Token::Kind;
  struct Span {
    int begin;
    int end;
  };

  bool is(int at, std::string_view text) const {
    return at >= 0 && at < count(tokens_) && tokens_[at].kind != Kind::literal && tokens_[at].text == text;
  }
  bool opens(int at) const { return is(at, "(") || is(at, "[") || is(at, "{"); }
  bool closes(int at) const { return is(at, ")") || is(at, "]") || is(at, "}"); }
  /// The next token at the same depth.
  int after(int at) const {
    for (int depth = 0; at < count(tokens_);) {
      depth += opens(at) ? 1 : closes(at) ? -1 : 0;
      if (++at, depth <= 0) break;
    }
    return at;
  }
  /// Whether it binds less tightly than + does.
  bool ends_sum(int at) const {
    constexpr std::array kWords{"if", "else", "elif", "and",   "or",     "not",
                                "in", "is",   "for",  "while", "return", "lambda"};
    constexpr std::array kTighter{"+", "-", "*", "/", "//", "%", "**", ".", "~", "(", "[", "{"};
    const auto is_this = [&](const char* text) { return is(at, text); };
    return tokens_[at].kind == Kind::word     ? std::ranges::any_of(kWords, is_this)
           : tokens_[at].kind == Kind::symbol ? std::ranges::none_of(kTighter, is_this)
                                              : tokens_[at].kind != Kind::literal;
  }
  int gone_in(Span span) const { return gone_[span.end] - gone_[span.begin]; }
  int kept_in(Span span) const { return kept_[span.end] - kept_[span.begin]; }

  void drop_in(Span span, bool are_summed) {
    for (int at = span.begin; at < span.end && are_summed; at = after(at)) are_summed = is(at, ",") || !ends_sum(at);
    std::vector<Span> terms{{span.begin, span.begin}};
    for (int at = span.begin; gone_in(span) > 0 && at <= span.end;
         at = std::max(std::min(after(at), span.end), at + 1)) {
      terms.back().end = at;
      const bool follows_operand = at > terms.back().begin && (tokens_[at - 1].kind != Kind::symbol || closes(at - 1));
      if (at == span.end || ends_sum(at)) {
        drop_among(terms, are_summed || is(terms[0].begin - 1, "+=") || is(terms[0].begin - 1, "-="));
        terms = {{at + 1, at + 1}};
      } else if (follows_operand && (is(at, "+") || is(at, "-"))) {
        terms.push_back({at + 1, at + 1});
      }
    }
  }

  void drop_among(const std::vector<Span>& terms, bool are_summed) {
    // A 0 may be what an earlier change has left.
    const auto counts = [&](Span term) {
      return gone_in(term) + kept_in(term) > 0 || (term.end == term.begin + 1 && tokens_[term.begin].text == "0");
    };
    const bool is_difference = terms.size() == 2 && is(terms[0].end, "-");
    const bool is_sum = are_summed || (std::ranges::count_if(terms, counts) > 1 && !is_difference);
    for (const Span term : terms) {
      if (is_sum && gone_in(term) > 0 && kept_in(term) == 0) {
        result_ += text_.substr(copied_, tokens_[term.begin].begin - copied_) + "0";
        copied_ = tokens_[term.end - 1].end;
        continue;
      }
      for (int at = term.begin; at < term.end; at = after(at)) {
        const bool is_summed_list = is(at - 1, "(") && (is(at - 2, "sum") || is(at - 2, "fsum")) && !is(at, "{") &&
                                    (is(after(at), ")") || is(after(at), ","));
        if (opens(at)) drop_in({at + 1, std::max(after(at) - 1, at + 1)}, is_summed_list);
      }
    }
  }

  const std::string& text_;
  std::vector<python::Token> tokens_;
  std::vector<int> gone_{0};  // these two: how many such variables come before each token
  std::vector<int> kept_{0};
  std::string result_;
  std::size_t copied_ = 0;
};

}  // namespace

void for_each_word(const YamlNode& entry, const std::function<void(std::string_view)>& visit) {
  for_each_listed(entry, visit);
  const YamlNode* formula = entry.find(formula_key(entry));
  const std::string_view text = formula != nullptr ? formula->text : std::string_view();
  const auto is_in_word = [&](std::size_t at) {
    const auto c = static_cast<unsigned char>(text[at]);
    const bool is_space = text.substr(at, 2) == "\xc2\xa0" || (at > 0 && text.substr(at - 1, 2) == "\xc2\xa0");
    return c < 0x80 ? std::isalnum(c) != 0 || c == '_' : !is_space;
  };
  for (std::size_t at = 0; at < text.size(); ++at) {
    // In `1if x else 2`, a word follows a number at once; but no variable can.
    const std::size_t begin = at;
    while (at < text.size() && is_in_word(at)) ++at;
    if (at > begin && !is_digit(text[begin])) visit(text.substr(begin, at - begin));
  }
}

std::vector<std::string> names_read(const YamlNode& entry) {
  std::vector<std::string> names;
  for_each_listed(entry, [&](std::string_view name) { names.emplace_back(name); });
  const YamlNode* formula = entry.find(formula_key(entry));
  if (formula == nullptr) return names;
  try {
    const python::Program program(formula->text);
    for (const python::Name& name : program.names()) {
      if (!name.inner) names.push_back(name.text);
    }
  } catch (const python::Error&) {
    // It is a constant such as .inf, or else its reader will say what is wrong.
  }
  return names;
}

const YamlNode& without_terms(const YamlNode& entry, const NameTest& is_variable, const NameTest& is_gone,
                              Nodes& nodes) {
  YamlNode& own = nodes.copy_all(entry);
  if (const YamlNode* formula = entry.find(formula_key(entry))) {
    std::string text = TermDropper(formula->text, is_variable, is_gone).run();
    nodes.set(own, formula_key(entry), nodes.scalar(std::move(text), formula->place));
  }
  if (const YamlNode* tasks = own.find("tasks")) {
    YamlNode& left = nodes.copy(*tasks);
    std::erase_if(left.items, [&](const YamlNode* task) {
      const auto reads = [&](bool gone) {
        return std::ranges::any_of(task->entries, [&](const YamlNode::Entry& field) {
          return is_variable(field.value->text) && is_gone(field.value->text) == gone;
        });
      };
      return reads(true) && !reads(false);
    });
    nodes.set(own, "tasks", left);
  }
  return own;
}

}  // namespace mva::core::pydcop
