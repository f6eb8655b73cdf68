// What the files that bind the kernel to Python share.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "control.hpp"

namespace kernel {

// Fills in the limits that are in force in Python, and a tick that heeds Ctrl-C and reports `doing`.
void read_limits(Control& limits, const char* doing);

// Runs `work` without the GIL, under the budget in force. It must touch no Python object.
template <class Work>
auto guarded(const char* doing, Work&& work) {
    Control limits;
    read_limits(limits, doing);
    nanobind::gil_scoped_release unlocked;
    Scope scope(limits);
    poll();
    return work();
}

void bind_frontier(nanobind::module_& module);

}  // namespace kernel
