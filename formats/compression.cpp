#include "formats/compression.hpp"

#include <fmt/core.h>

#include <boost/iostreams/device/array.hpp>
#include <boost/iostreams/device/back_inserter.hpp>
#include <boost/iostreams/filter/gzip.hpp>
#include <boost/iostreams/filter/lzma.hpp>
#include <boost/iostreams/filtering_streambuf.hpp>

#include "model/limits.hpp"

namespace mva::core {
namespace {

namespace io = boost::iostreams;
constexpr std::streamsize kChunk = 1 << 16;
constexpr std::size_t kKeptUnchecked = std::size_t{32} << 20;

/// Passes `bytes` through a filter, keeping the first `kept` bytes of the output. Returns the size of all of it, or
/// more than `limit` as soon as it gets there.
template <class Filter>
std::size_t filter(std::string_view bytes, std::string& out, std::size_t kept, std::size_t limit) {
  io::filtering_istreambuf stream;
  stream.push(Filter(), kChunk);
  stream.push(io::array_source(bytes.data(), bytes.size()), kChunk);
  std::string chunk(kChunk, '\0');
  std::size_t size = 0;
  for (std::streamsize got = 0; size <= limit && (got = stream.sgetn(chunk.data(), kChunk)) > 0;) {
    size += got;
    if (size <= kept) out.append(chunk, 0, got);
  }
  return size;
}

/// Large content is measured before it is stored, so that a small file cannot claim the limit's worth of memory.
template <class Filter>
std::string expand(std::string_view bytes, std::string_view kind, Place place) {
  std::string text;
  try {
    const std::size_t size = filter<Filter>(bytes, text, kKeptUnchecked, limits::kFileBytes);
    if (size > limits::kFileBytes)
      place.fail(fmt::format("decompressed, the file is past the limit of {} MiB", limits::kFileBytes >> 20));
    if (size > text.size()) {
      text.clear();
      text.reserve(size);
      filter<Filter>(bytes, text, size, size);
    }
  } catch (const std::ios_base::failure&) {
    place.fail(fmt::format("the {} data is damaged or truncated", kind));
  }
  return text;
}

template <class Filter>
std::string shrink(std::string_view text) {
  std::string bytes;
  filter<Filter>(text, bytes, SIZE_MAX, SIZE_MAX);
  return bytes;
}

}  // namespace

std::string decompress(std::string bytes, Place place) {
  if (bytes.starts_with("\x1f\x8b")) return expand<io::gzip_decompressor>(bytes, "gzip", place);
  if (bytes.starts_with("\xfd"
                        "7zXZ"))
    return expand<io::lzma_decompressor>(bytes, "xz", place);
  return bytes;
}

std::string gzip(std::string_view text) {
  return shrink<io::gzip_compressor>(text);
}
std::string xz(std::string_view text) {
  return shrink<io::lzma_compressor>(text);
}

}  // namespace mva::core
