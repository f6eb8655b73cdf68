// No variable order suits every circuit, so several are raced.
#pragma once

#include <memory>

#include "attempt.hpp"

namespace kernel {

// Returns a finished attempt. Which one wins depends on counted work alone, never on threads or timing.
std::unique_ptr<Attempt> race(const Circuit& circuit, const Leaves& leaves);

}  // namespace kernel
