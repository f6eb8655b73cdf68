// Counting, weighing and filtering a family of sets without listing it.
#pragma once

#include "numbers.hpp"
#include "zdd.hpp"

namespace kernel {

Family flatten(const Family& family);

Natural count(const Family& family);
Polynomial<Natural> count_by_size(const Family& family);

// The sum over the sets of the product of their variables' weights.
Scaled weigh(const Family& family, const Vector<double>& weights);

bool contains(const Family& family, const Vector<u32>& set);

// The sets that hold every variable of `present` and none of `absent`.
Family select(const Family& family, const Vector<u32>& present, const Vector<u32>& absent);

// The sets whose variables' costs sum to at most `limit`. Costs may be negative, and are finite.
Family within(const Family& family, const Vector<double>& costs, double limit);

}  // namespace kernel
