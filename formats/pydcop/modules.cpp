#include "formats/pydcop/modules.hpp"

#include <fmt/core.h>

#include <filesystem>

#include "base/text.hpp"

namespace mva::core::pydcop {

const Module& Modules::load(const YamlNode& name, const ProblemBuilder& builder) {
  const std::filesystem::path relative = std::filesystem::path(name.as_text("'source'")).lexically_normal();
  if (relative.extension() != ".py" || relative.is_absolute() || *relative.begin() == "..")
    name.place.fail(fmt::format("'source' must name a .py file beside the problem or below, not {}", quote(name.text)));
  const std::filesystem::path file = std::filesystem::path(name.place.file).parent_path() / relative;
  const std::string path = file.string();
  if (const auto found = loaded_.find(path); found != loaded_.end()) return found->second;
  if (std::error_code ignored; !std::filesystem::is_regular_file(file, ignored))
    name.place.fail(fmt::format("the source {} is not beside the problem", quote(name.text)));
  const Source source = Source::read(path, [&](const std::string& warning) { builder.warn(name.place, warning); });
  try {
    Module& module = loaded_
                         .try_emplace(path, Module{std::make_shared<const std::string>(source.text),
                                                   python::Program(source.text, true)})
                         .first->second;
    module.object = module.program.load(builder.stop());
    return module;
  } catch (const python::Error& error) {
    source.at(error.line + 1).fail(error.what());
  }
}

}  // namespace mva::core::pydcop
