#include "base/wire.hpp"

#include <boost/archive/binary_iarchive.hpp>
#include <boost/archive/binary_oarchive.hpp>
#include <boost/serialization/binary_object.hpp>
#include <streambuf>

#include "mva/error.hpp"

namespace mva::core::wire {
namespace {

// Ranks compare their versions once, at the start, so no message needs a header.
constexpr unsigned kFlags = boost::archive::no_header | boost::archive::no_codecvt;

}  // namespace

class Sink : public std::streambuf {
 public:
  explicit Sink(std::string& bytes) : bytes_(bytes) {}

 private:
  std::streamsize xsputn(const char* data, std::streamsize size) override {
    bytes_.append(data, static_cast<std::size_t>(size));
    return size;
  }
  std::string& bytes_;
};

class Source : public std::streambuf {
 public:
  explicit Source(std::string_view bytes) {
    char* begin = const_cast<char*>(bytes.data());
    setg(begin, begin, begin + bytes.size());
  }
  std::size_t remaining() const { return static_cast<std::size_t>(egptr() - gptr()); }
};

struct Writer::Archive {
  explicit Archive(std::string& bytes) : sink(bytes), out(sink, kFlags) {}
  Sink sink;
  boost::archive::binary_oarchive out;
};

Writer::Writer(std::string& bytes) : archive_(std::make_unique<Archive>(bytes)) {}
Writer::~Writer() = default;

void Writer::raw(void* data, std::size_t bytes) {
  if (bytes > 0) archive_->out << boost::serialization::make_binary_object(data, bytes);
}

void Writer::length(std::uint64_t& items, std::size_t /*item_bytes*/) {
  archive_->out << items;
}

struct Reader::Archive {
  explicit Archive(std::string_view bytes) : source(bytes), in(source, kFlags) {}
  Source source;
  boost::archive::binary_iarchive in;
};

Reader::Reader(std::string_view bytes) : archive_(std::make_unique<Archive>(bytes)) {}
Reader::~Reader() = default;

void Reader::raw(void* data, std::size_t bytes) {
  if (bytes > archive_->source.remaining()) damaged("it ends early");
  if (bytes > 0) archive_->in >> boost::serialization::make_binary_object(data, bytes);
}

void Reader::length(std::uint64_t& items, std::size_t item_bytes) {
  raw(&items, sizeof(items));
  if (items > archive_->source.remaining() / item_bytes) damaged("it declares more than it holds");
}

bool Reader::at_end() const {
  return archive_->source.remaining() == 0;
}

void Reader::expect_end() const {
  if (!at_end()) damaged("it holds more than it declares");
}

void damaged(std::string_view cause) {
  throw RunError("received a damaged message: " + std::string(cause));
}

}  // namespace mva::core::wire
