#include "formats/source.hpp"

#include <fmt/core.h>
#include <iconv.h>
#include <sys/stat.h>

#include <algorithm>
#include <cstring>

#include "base/files.hpp"
#include "base/text.hpp"
#include "formats/compression.hpp"
#include "model/limits.hpp"

namespace mva::core {
namespace {

using namespace std::string_view_literals;

int line_at(std::string_view text, std::size_t offset) {
  return 1 + static_cast<int>(std::count(text.begin(), text.begin() + offset, '\n'));
}

/// Where `text` stops being UTF-8, or npos.
std::size_t first_invalid(std::string_view text) {
  const auto byte = [&](std::size_t at) -> unsigned {
    return at < text.size() ? static_cast<unsigned char>(text[at]) : 0;
  };
  for (std::size_t at = 0; at < text.size();) {
    if (std::uint64_t eight = 0; at + 8 <= text.size()) {
      std::memcpy(&eight, &text[at], 8);
      if ((eight & 0x8080808080808080U) == 0) {
        at += 8;
        continue;
      }
    }
    const unsigned lead = byte(at);
    const std::size_t length = lead < 0x80   ? 1
                               : lead < 0xc2 ? 0
                               : lead < 0xe0 ? 2
                               : lead < 0xf0 ? 3
                               : lead < 0xf5 ? 4
                                             : 0;
    const unsigned second = byte(at + 1);
    const bool overlong = (lead == 0xe0 && second < 0xa0) || (lead == 0xf0 && second < 0x90);
    const bool unassigned = (lead == 0xed && second > 0x9f) || (lead == 0xf4 && second > 0x8f);
    if (length == 0 || overlong || unassigned) return at;
    for (std::size_t k = 1; k < length; ++k) {
      if ((byte(at + k) & 0xc0) != 0x80) return at;
    }
    at += length;
  }
  return std::string_view::npos;
}

/// Latin-1 text all but never has a pair of bytes that UTF-8 reads as an accented letter.
bool has_utf8_letter(std::string_view text) {
  return std::adjacent_find(text.begin(), text.end(),
                            [](char a, char b) { return a == '\xc3' && (b & 0xc0) == 0x80; }) != text.end();
}

std::string to_utf8(std::string bytes, const std::string& encoding, const std::string& name) {
  iconv_t converter = ::iconv_open("UTF-8", encoding.c_str());
  if (reinterpret_cast<std::intptr_t>(converter) == -1) Place{name, 1}.fail("unknown encoding " + quote(encoding));
  std::string text(bytes.size() * 4, '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  ::iconv(converter, &in, &in_left, &out, &out_left);
  ::iconv_close(converter);
  text.resize(text.size() - out_left);
  if (in_left > 0)
    Place{name, line_at(text, text.size())}.fail(
        fmt::format("the text is not valid {}; save the file as UTF-8", encoding));
  return text;
}

/// A wide encoding shows in a byte-order mark, or in the zero bytes of the first characters.
std::string wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xff\xfe") || (bytes.size() >= 4 && bytes[0] != 0 && bytes[1] == 0 && bytes[3] == 0))
    return "UTF-16LE";
  if (bytes.starts_with("\xfe\xff") || (bytes.size() >= 4 && bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0))
    return "UTF-16BE";
  return "";
}

/// What an XML declaration says, unless that is Unicode or ASCII, which editors leave in place when they convert a
/// file.
std::string declared_code_page(std::string_view bytes) {
  if (!bytes.starts_with("<?xml")) return "";
  const std::string_view declaration = bytes.substr(0, bytes.find('>'));
  const std::size_t open = declaration.find_first_of("\"'", declaration.find("encoding"));
  if (open == std::string_view::npos) return "";
  std::string name = lower(declaration.substr(open + 1, declaration.find(declaration[open], open + 1) - open - 1));
  if (name.starts_with("utf") || name.ends_with("ascii")) return "";
  return name;
}

void unify_line_ends(std::string& text) {
  if (text.find('\r') == std::string::npos) return;
  std::size_t out = 0;
  for (std::size_t in = 0; in < text.size(); ++in) {
    if (text[in] != '\r' || text[in + 1] != '\n') text[out++] = text[in] == '\r' ? '\n' : text[in];
  }
  text.resize(out);
}

}  // namespace

Source Source::read(const std::string& path, const Warn& warn) {
  const Place place{path};
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rbe"), std::fclose);
  struct stat status {};
  if (!file || ::fstat(::fileno(file.get()), &status) != 0)
    place.fail(fmt::format("cannot read it: {}", std::strerror(errno)));
  std::string bytes;
  for (auto wanted = static_cast<std::size_t>(status.st_size) + 1; std::feof(file.get()) == 0;
       wanted = std::size_t{1} << 20) {
    const std::size_t before = bytes.size();
    if (before + wanted > limits::kFileBytes + 1)
      place.fail(fmt::format("the file is past the limit of {} MiB", limits::kFileBytes >> 20));
    bytes.resize(before + wanted);
    bytes.resize(before + std::fread(&bytes[before], 1, wanted, file.get()));
    if (std::ferror(file.get()) != 0) place.fail(fmt::format("cannot read it: {}", std::strerror(errno)));
  }
  return from_bytes(path, std::move(bytes), warn);
}

Source Source::from_bytes(std::string name, std::string bytes, const Warn& warn) {
  Source source{std::move(name), {}};
  std::string& text = source.text;
  text = decompress(std::move(bytes), source.at(0));
  if (const std::string wide = wide_encoding(text); !wide.empty()) {
    text = to_utf8(std::move(text), wide, source.name);
  } else if (const std::string declared = declared_code_page(text); !declared.empty()) {
    text = to_utf8(std::move(text), declared, source.name);
  } else if (const std::size_t invalid = first_invalid(text);
             invalid != std::string_view::npos && text.find('\0') == std::string::npos) {
    if (has_utf8_letter(text))
      source.at(line_at(text, invalid)).fail("the file mixes UTF-8 with another encoding here; save it as UTF-8");
    warn(source.at(line_at(text, invalid)).prefix() + "the file is not UTF-8; reading it as Windows-1252 (Latin-1)");
    text = to_utf8(std::move(text), "WINDOWS-1252", source.name);
  }
  if (text.starts_with("\xef\xbb\xbf")) text.erase(0, 3);
  if (text.ends_with('\x1a')) text.pop_back();  // the end-of-file mark of DOS
  if (const std::size_t zero = text.find('\0'); zero != std::string::npos)
    source.at(line_at(text, zero)).fail("a zero byte: this is not a text file");
  unify_line_ends(text);
  if (trim(text).empty()) source.at(1).fail("the file is empty");
  return source;
}

void write_text(const std::string& path, const std::string& text) {
  const std::string name = lower(path);
  write_file(path, name.ends_with(".gz") ? gzip(text) : name.ends_with(".xz") ? xz(text) : text);
}

std::string extension_of(const std::string& path) {
  std::string name = lower(path.substr(path.rfind('/') + 1));
  if (name.ends_with(".gz") || name.ends_with(".xz")) name.resize(name.size() - 3);
  const std::size_t dot = name.rfind('.');
  return dot == std::string::npos ? "" : name.substr(dot + 1);
}

}  // namespace mva::core
