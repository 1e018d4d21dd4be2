#include "plain_objects.hpp"

#include "algorithms/user_defined/plain_data.hpp"
#include "base/wire.hpp"

namespace mva::python {
namespace {

using core::plain::Reader;
using core::plain::Tag;
using core::plain::Writer;

nb::object checked(PyObject* made) {
  if (made == nullptr) throw nb::python_error();
  return nb::steal(made);
}

/// Such as "<f8": booleans, integers and floats, and never objects.
bool is_type_of_numbers(std::string_view name) {
  return name.size() >= 3 && std::string_view("<>|").find(name[0]) != std::string_view::npos &&
         std::string_view("biuf").find(name[1]) != std::string_view::npos &&
         name.find_first_not_of("0123456789", 2) == std::string_view::npos;
}

void write(Writer& writer, nb::handle object, int depth);

void write_text(Writer& writer, Tag tag, nb::handle text) {
  Py_ssize_t size = 0;
  const char* bytes = PyUnicode_AsUTF8AndSize(text.ptr(), &size);
  if (bytes == nullptr) throw nb::python_error();
  writer.text(tag, {bytes, static_cast<std::size_t>(size)});
}

void write_items(Writer& writer, Tag tag, nb::handle items, int depth) {
  writer.tag(tag);
  writer.count(nb::len(items));
  for (const nb::handle item : items) write(writer, item, depth + 1);
}

/// Returns false if it is no array or scalar of NumPy's numbers.
bool write_numpy(Writer& writer, nb::handle object, int depth) {
  const nb::handle numpy = PyDict_GetItemString(PyImport_GetModuleDict(), "numpy");
  const bool is_array = numpy && object.type().is(numpy.attr("ndarray"));
  if (!is_array && !(numpy && nb::isinstance(object, numpy.attr("generic")))) return false;
  const auto type = nb::cast<nb::str>(object.attr("dtype").attr("str"));
  if (!is_type_of_numbers(type.c_str())) return false;
  if (!is_array) return write(writer, object.attr("item")(), depth + 1), true;
  writer.tag(Tag::array);
  for (const nb::object& part : {nb::object(type), nb::object(object.attr("shape")), object.attr("tobytes")()})
    write(writer, part, depth + 1);
  return true;
}

void write(Writer& writer, nb::handle object, int depth) {
  PyObject* own = object.ptr();
  if (depth > core::plain::kDeepest) throw nb::type_error("a message is nested too deeply, or holds itself");
  if (object.is_none()) return writer.tag(Tag::none);
  if (PyBool_Check(own)) return writer.tag(own == Py_True ? Tag::yes : Tag::no);
  if (PyLong_Check(own)) {
    int overflow = 0;
    const std::int64_t number = PyLong_AsLongLongAndOverflow(own, &overflow);
    return overflow == 0 ? writer.whole(number) : write_text(writer, Tag::large, checked(PyNumber_ToBase(own, 16)));
  }
  if (PyUnicode_Check(own)) return write_text(writer, Tag::text, object);
  if (PyFloat_Check(own)) return writer.real(PyFloat_AsDouble(own));
  if (PyBytes_Check(own)) return writer.text(Tag::bytes, string_of(nb::borrow<nb::bytes>(object)));
  // A named tuple would arrive without its names.
  if (PyTuple_CheckExact(own)) return write_items(writer, Tag::tuple, object, depth);
  if (PyList_CheckExact(own)) return write_items(writer, Tag::list, object, depth);
  if (PyAnySet_CheckExact(own))
    return write_items(writer, PyFrozenSet_CheckExact(own) ? Tag::frozen_set : Tag::set, object, depth);
  if (PyDict_Check(own)) {
    writer.tag(Tag::dict);
    writer.count(PyDict_Size(own));
    for (const auto& [key, value] : nb::borrow<nb::dict>(object))
      write(writer, key, depth + 1), write(writer, value, depth + 1);
    return;
  }
  if (write_numpy(writer, object, depth)) return;
  throw nb::type_error(
      nb::str("a message cannot hold this {}; it takes None, numbers, strings, bytes, lists, tuples, sets, "
              "dicts and NumPy's arrays of numbers")
          .format(object.type().attr("__name__"))
          .c_str());
}

nb::object read(Reader& reader, int depth);

nb::object read_array(Reader& reader, int depth) {
  core::wire::expect(reader.tag(depth + 1) == Tag::text);
  const std::string_view type = reader.text();
  core::wire::expect(is_type_of_numbers(type));
  const nb::object shape = read(reader, depth + 1);
  core::wire::expect(reader.tag(depth + 1) == Tag::bytes);
  const std::string_view bytes = reader.text();
  return nb::module_::import_("numpy")
      .attr("frombuffer")(nb::bytearray(bytes.data(), bytes.size()), text_of(type))
      .attr("reshape")(shape);
}

nb::object read(Reader& reader, int depth) {
  const Tag tag = reader.tag(depth);
  switch (tag) {
    case Tag::none:
      return nb::none();
    case Tag::no:
    case Tag::yes:
      return nb::bool_(tag == Tag::yes);
    case Tag::whole:
      return checked(PyLong_FromLongLong(reader.whole()));
    case Tag::large:
      return checked(PyLong_FromString(std::string(reader.text()).c_str(), nullptr, 16));
    case Tag::real:
      return nb::float_(reader.real());
    case Tag::text:
      return text_of(reader.text());
    case Tag::bytes: {
      const std::string_view bytes = reader.text();
      return nb::bytes(bytes.data(), bytes.size());
    }
    case Tag::array:
      return read_array(reader, depth);
    case Tag::dict: {
      nb::dict dict;
      for (std::size_t left = reader.count(); left > 0; --left) {
        const nb::object key = read(reader, depth + 1);
        dict[key] = read(reader, depth + 1);
      }
      return dict;
    }
    default:
      nb::list items;
      for (std::size_t left = reader.count(); left > 0; --left) items.append(read(reader, depth + 1));
      if (tag == Tag::list) return items;
      return checked((tag == Tag::tuple ? PyList_AsTuple : tag == Tag::set ? PySet_New : PyFrozenSet_New)(items.ptr()));
  }
}

}  // namespace

std::string content_of(nb::handle object) {
  Writer writer;
  write(writer, object, 0);
  return std::move(writer.bytes);
}

nb::object object_of(std::string_view content) {
  Reader reader(content);
  return read(reader, 0);
}

}  // namespace mva::python
