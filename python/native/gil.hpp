// Python's global lock, for threads that the interpreter's exit may catch.
#pragma once

#include <Python.h>
#include <cxxabi.h>
#include <unistd.h>

namespace mva::python {

inline void take_gil(PyThreadState* state) {
  try {
    PyEval_RestoreThread(state);
  } catch (abi::__forced_unwind&) {
    // Python ends a daemon thread like this when it exits, which C++ frames would turn into an abort.
    for (;;) ::pause();
  }
}

/// Lets other Python threads run while it lives.
class Unlocked {
 public:
  Unlocked() = default;
  Unlocked(const Unlocked&) = delete;
  ~Unlocked() { take_gil(state_); }

 private:
  PyThreadState* state_ = PyEval_SaveThread();
};

/// Makes a thread of the solver known to Python while it lives, since doing so for each call would be slow.
class PythonThread {
 public:
  PythonThread() = default;
  PythonThread(const PythonThread&) = delete;
  ~PythonThread() {
    take_gil(state_);
    PyGILState_Release(before_);
  }

  class Locked {
   public:
    explicit Locked(const PythonThread& thread) { take_gil(thread.state_); }
    Locked(const Locked&) = delete;
    ~Locked() { PyEval_SaveThread(); }
  };

  const unsigned long id = PyThread_get_thread_ident();

 private:
  PyGILState_STATE before_ = PyGILState_Ensure();
  PyThreadState* state_ = PyEval_SaveThread();
};

}  // namespace mva::python
