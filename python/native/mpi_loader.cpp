// MPI on demand, for the module and the command of the package, which must also work where there is none.
#include <dlfcn.h>

#include "base/files.hpp"
#include "mva/error.hpp"
#include "runtime/communication/mpi_transport.hpp"

namespace mva::core {
namespace {

Mpi& load_mpi() {
  Dl_info self{};
  ::dladdr(reinterpret_cast<void*>(&load_mpi), &self);
  // Globally, since Open MPI's own plugins may look for its symbols there.
  void* plugin = ::dlopen(beside(self.dli_fname, "./libmva-mpi.so.0").c_str(), RTLD_NOW | RTLD_GLOBAL);
  void* door = plugin != nullptr ? ::dlsym(plugin, "mva_linked_mpi") : nullptr;
  if (door == nullptr) {
    throw RunError(std::string("Open MPI cannot be loaded (") + ::dlerror() +
                   "); on Debian or Ubuntu, run 'sudo apt-get install openmpi-bin'");
  }
  return *reinterpret_cast<Mpi* (*)()>(door)();
}

}  // namespace

Mpi& mpi() {
  static Mpi& loaded = load_mpi();
  return loaded;
}

}  // namespace mva::core
