// Gives names their slots by Python's rules: what a function or comprehension assigns is its own.
#include <climits>

#include "formats/python/builtins.hpp"
#include "formats/python/syntax.hpp"

namespace mva::core::python {
namespace {

class Resolver {
 public:
  using Kind = Node::Kind;

  std::vector<Name> run(Node& program) {
    scopes_.emplace_back();
    owners_.push_back(&program);
    declare_assigned(program);
    visit(program);
    return std::move(names_);
  }

 private:
  int add_name(std::size_t scope, std::string_view text, int line, bool assigned) {
    const auto [entry, is_new] = scopes_[scope].try_emplace(text, static_cast<int>(names_.size()));
    if (is_new) names_.push_back({std::string(text), line, assigned, scope > 0});
    if (is_new && assigned) owners_.back()->locals.push_back(entry->second);
    return entry->second;
  }

  void declare(const Node& target) {
    if (target.kind == Kind::name) add_name(scopes_.size() - 1, target.text, target.line, true);
    if (target.kind != Kind::collection && target.kind != Kind::starred) return;
    for (const Node& part : target.children) declare(part);
  }

  void declare_assigned(const Node& statement) {
    if (statement.kind < Kind::block) return;
    if (statement.kind == Kind::update || statement.kind == Kind::for_loop) declare(statement.children[0]);
    for (const Node& part : statement.children) {
      if (statement.kind == Kind::assign && &part != &statement.children.back()) declare(part);
      declare_assigned(part);
    }
  }

  /// These return the outermost scope that the node reads.
  int visit_name(Node& node, bool called) {
    for (std::size_t scope = scopes_.size(); scope-- > 0;) {
      const auto found = scopes_[scope].find(node.text);
      if (found == scopes_[scope].end() || (called && !names_[found->second].assigned)) continue;
      node.slot = found->second;
      return static_cast<int>(scope);
    }
    if (!called) {
      node.slot = add_name(0, node.text, node.line, false);
      return 0;
    }
    node.kind = Kind::literal;
    node.literal = find_builtin(node.text, node.line);
    if (node.text != "locals") return INT_MAX;
    if (scopes_.size() > 1) throw Error("locals() is not supported within a comprehension or a function", node.line);
    return 0;
  }

  int visit_function(Node& node) {
    int reads = INT_MAX;
    for (Node& fallback : std::span(node.children).subspan(1)) reads = std::min(reads, visit(fallback));
    scopes_.emplace_back();
    owners_.push_back(&node);
    for (const std::string& word : node.words) add_name(scopes_.size() - 1, word, node.line, true);
    if (node.locals.size() != node.words.size()) throw Error("a parameter is named twice", node.line);
    declare_assigned(node.children[0]);
    reads = std::min(reads, visit(node.children[0]));
    owners_.pop_back();
    scopes_.pop_back();
    return reads;
  }

  int visit_comprehension(Node& node) {
    Node& first = node.children[1];
    int reads = visit(first.children[1]);
    scopes_.emplace_back();
    for (const Node& clause : node.children) {
      if (clause.kind == Kind::for_clause) declare(clause.children[0]);
    }
    for (Node& item : node.children[0].children) reads = std::min(reads, visit(item));
    for (Node& clause : std::span(node.children).subspan(1))
      reads = std::min(reads, visit(&clause == &first ? first.children[0] : clause));
    scopes_.pop_back();
    return reads;
  }

  int visit(Node& node, bool called = false) {
    if (node.kind == Kind::name) return visit_name(node, called);
    if (node.kind == Kind::function) return visit_function(node);
    int reads = INT_MAX;
    if (node.kind == Kind::comprehension) {
      reads = visit_comprehension(node);
    } else {
      for (Node& part : node.children)
        reads = std::min(reads, visit(part, node.kind == Kind::call && &part == node.children.data()));
    }
    const bool is_value = node.kind > Kind::name && node.kind < Kind::for_clause && node.kind != Kind::starred &&
                          node.kind != Kind::attribute &&
                          (node.kind != Kind::comprehension || node.literal.type != Object::Type::unset);
    node.constant = is_value && reads >= static_cast<int>(scopes_.size());
    for (Node& part : node.children) part.constant = part.constant && !node.constant;
    return reads;
  }

  std::vector<std::unordered_map<std::string_view, int>> scopes_;
  std::vector<Node*> owners_;  // the functions that it is in, the program first
  std::vector<Name> names_;
};

}  // namespace

std::vector<Name> resolve(Node& program) {
  return Resolver().run(program);
}

}  // namespace mva::core::python
