// What Python does with many values at once, done so that each stays a term of its own.
#pragma once

#include "formats/python/builtins.hpp"
#include "formats/python/tracer.hpp"

namespace mva::core::python {

Object traced_truth(Tracer& tracer, const Object& value);
/// `a or b or ...` if it stops at true, else `a and b and ...`.
Object traced_logical(Tracer& tracer, std::vector<Object> operands, bool stops_at);
Object traced_comparison(Tracer& tracer, Operator op, const Object& a, const Object& b);
Object traced_subscript(Tracer& tracer, const Object& container, const Object& index);
/// min() with `less`, or max() with `greater`.
Object traced_extreme(Tracer& tracer, Operator better, const std::vector<Object>& items);
Object traced_call(Tracer& tracer, const Builtin& builtin, const Arguments& arguments, bool method);

}  // namespace mva::core::python
