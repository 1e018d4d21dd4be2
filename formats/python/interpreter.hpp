// Walks a program's tree. With a tracer, a branch on a symbol takes both ways, and merges what they did.
//
// All names of a program share one list of slots, and a call sets its function's own aside. So a function that is made
// within another can be called only while that same call is the latest.
#pragma once

#include "formats/python/builtins.hpp"
#include "formats/python/iterator.hpp"

namespace mva::core::python {

class Interpreter {
 public:
  Interpreter(Program::Code& code, const Stop& stop, Tracer* tracer)
      : main_(code), code_(&code), stop_(stop), tracer_(tracer) {}

  Object run() { return run_body(main_.body, main_.body); }
  Object run(const Node& expression) {
    Frame frame{&main_.body, frames_++, 0, nullptr};
    frame_ = &frame;
    Object value = evaluate(expression);
    frame_ = nullptr;
    return value;
  }
  int line() const { return line_; }
  /// For an error: where it is in a source file, if it is.
  std::string in_module() const;

 private:
  using Kind = Node::Kind;
  /// How a statement ends, for the assignments that reach it.
  enum class Flow { goes_on, skips, leaves, returns };
  using Locals = std::vector<Object>;
  /// What some assignments did instead of going on.
  template <class What>
  using Exits = std::vector<std::pair<Object, What>>;

  struct Loop {
    Exits<Locals> skips;
    Exits<Locals> leaves;
    std::size_t path;  // its length at the start
  };
  struct Frame {
    const Node* function;
    std::int64_t number;
    std::size_t path;
    Frame* caller;
    Exits<Object> returns = {};
    Loop* loop = nullptr;
  };
  struct Condition {
    Object holds;
    int outer_branch;
  };

  // statements.cpp
  Object run_body(const Node& function, const Node& body);
  Flow execute(const Node& node);
  Flow execute_branch(std::span<const Node> parts);
  Flow execute_loop(const Node& node);
  void assign(const Node& target, const Object& value);
  void update(const Node& node);
  void set_item(const Object& container, const Object& index, const std::function<Object(const Object& old)>& value);

  // branches.cpp
  Flow take_both_ways(const Object& condition, const Node& body, std::span<const Node> rest);
  Flow execute_under(const Object& condition, const std::function<Flow()>& body);
  Object evaluate_under(const Object& condition, const std::function<Object()>& value);
  Object merge_returns(Exits<Object> returns);
  void merge_exits(Exits<Locals>& exits, bool any_goes_on);
  void enter(const Object& condition);
  void shorten_path(std::size_t length);
  /// All conditions from this place in the path on.
  Object path_from(std::size_t first);
  /// The condition under which this collection is changed now.
  Object guard_of(const Object& collection);
  Locals locals() const;
  void set_locals(const Locals& values);

  // expressions.cpp
  Object evaluate(const Node& node);
  Object compute(const Node& node);
  Object condition(const Node& node);
  std::vector<Object> evaluate_each(std::span<const Node> parts);
  Object evaluate_choice(std::span<const Node> parts);
  Object evaluate_logical(const Node& node);
  Object evaluate_comparison(const Node& node);
  Object evaluate_collection(const Node& node);
  Object evaluate_comprehension(const Node& node);
  Object evaluate_attribute(const Object& object, const std::string& name);
  Object evaluate_call(const Node& node);
  /// len() of this expression, if it makes a set. The set itself would need a table of all its items.
  std::optional<Object> trace_size_of_set(const Node& set);
  Object operate(Operator op, const Object& a, const Object& b);
  Object call(const Object& function, Arguments arguments);
  Object call_builtin(const Builtin& builtin, Arguments arguments, bool method);
  Object named_values() const;
  void descend(int levels);
  Origin origin() const;
  /// Whether the names of that call are still in their slots.
  bool is_active(const Origin& origin) const;

  // tallies.cpp
  /// Returns false unless the statement is one that counts.
  bool execute_counting(const Node& node);
  void count_in(const Object& dict, const Object& key, const Object& zero, const std::optional<Object>& amount);
  Object read_tally(const Object& dict, std::string_view method, std::span<const Object> arguments = {});
  /// A loop over a guarded list, if the order of its items cannot matter.
  Flow execute_in_any_order(const Node& loop, const Object& guarded);

  // iterators.cpp
  /// What next() can draw from.
  Object open(const Object& iterable);
  bool next(const Object& source, std::size_t& taken, Item& item);
  bool next_built_in(Iterator& own, Item& item);
  bool next_generated(const Object& generator, Item& item);
  Object call_for(const Item& item, const Object& function, std::vector<Object> arguments);
  Object make_iterator(const Builtin& builtin, const Arguments& arguments);
  Object make_generator(const Node& node);
  /// Reads an iterator or a view into a list, which may be guarded. Anything else stays as it is.
  Object listed(const Object& iterable, const std::function<bool(const Object&)>& is_last = nullptr);
  /// A generator is read before the names of its call are gone.
  Object returnable(Object value);

  Program::Code& main_;
  Program::Code* code_;
  const Stop& stop_;
  Tracer* tracer_;
  int line_ = 0;
  int module_line_ = -1;
  int depth_ = 0;
  Frame* frame_ = nullptr;
  std::int64_t frames_ = 0;
  std::vector<Condition> path_;
  int branches_ = 0;
};

}  // namespace mva::core::python
