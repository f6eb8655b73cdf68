// Diagrams and families as bytes, for pickling between like machines. This is not a file format.
#pragma once

#include "diagram.hpp"

namespace kernel {

Vector<u32> pack(const Nest& nest);
Nest unpack(const Vector<u32>& words);

}  // namespace kernel
