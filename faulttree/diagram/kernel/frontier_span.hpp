// A subspace of a small real space, kept as orthonormal rows.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <vector>

namespace kernel {

using Reals = std::vector<double>;

inline double dot(const double* a, const double* b, std::size_t size) {
    double sum = 0;
    for (std::size_t i = 0; i < size; ++i) sum += a[i] * b[i];
    return sum;
}

inline double length(const Reals& a) { return std::sqrt(dot(a.data(), a.data(), a.size())); }

inline void add_multiple(double* target, double factor, const double* source, std::size_t size) {
    for (std::size_t i = 0; i < size; ++i) target[i] += factor * source[i];
}

// Turns `a` into the unit normal of the mirror that maps it onto the last axis.
inline void make_mirror(Reals& a) {
    a.back() += std::copysign(length(a), a.back());
    const double size = length(a);
    for (double& x : a) x /= size;
}

// Decides what counts as zero, and remembers the least value that did not.
struct Judge {
    double tolerance;
    double margin = 1;

    bool is_zero(double size) {
        if (size <= tolerance) return true;
        margin = std::min(margin, size);
        return false;
    }
};

class Span {
public:
    explicit Span(std::size_t columns = 0) : columns_(columns) {}

    std::size_t rows() const { return rows_; }
    std::size_t columns() const { return columns_; }
    const double* row(std::size_t i) const { return data_.data() + i * columns_; }
    // The coordinates found by the last `measure` or `include`.
    const Reals& coordinates() const { return coordinates_; }

    // Copies rows of `given` columns, and pads them with zeros.
    void assign(const double* source, std::size_t rows, std::size_t given, std::size_t columns) {
        rows_ = rows, columns_ = columns;
        data_.assign(rows * columns, 0.0);
        for (std::size_t i = 0; i < rows; ++i) std::copy_n(source + i * given, given, at(i));
    }

    // Adds an axis on which every row is zero.
    void add_axis(std::size_t column) {
        data_.resize(++rows_ * columns_, 0.0);
        at(rows_ - 1)[column] = 1;
    }

    // Returns the length of the projection of `a`.
    double measure(const Reals& a) {
        coordinates_.resize(rows_);
        for (std::size_t i = 0; i < rows_; ++i) coordinates_[i] = dot(row(i), a.data(), columns_);
        return length(coordinates_);
    }

    // Grows to contain `a`, and tells whether that took a new row. If `a` is inside but for a negligible
    // rest, the rows tilt to take up that rest: left alone it could grow along the sweep.
    bool include(const Reals& a, Judge& judge) {
        const double inside = measure(a);
        work_ = a;
        for (std::size_t i = 0; i < rows_; ++i) add_multiple(work_.data(), -coordinates_[i], row(i), columns_);
        const double outside = length(work_);
        if (rows_ == columns_ || judge.is_zero(outside)) {
            tilt(work_, inside, outside / inside, 1);
            return false;
        }
        data_.insert(data_.end(), work_.begin(), work_.end());
        orthonormalize(rows_++);
        coordinates_.push_back(outside);
        return true;
    }

    // Shrinks to the part at right angles to `a`, and tells whether that cost a row. The lost direction
    // is left in `lost`. A negligible projection is tilted away, as in `include`.
    bool exclude(const Reals& a, Judge& judge, Reals& lost) {
        const double inside = measure(a);
        if (judge.is_zero(inside)) {
            const double size = length(a);
            tilt(a, size, inside / size, -1);
            return false;
        }
        gather();
        lost.assign(row(rows_ - 1), row(rows_));
        drop_row();
        return true;
    }

    // Mirrors the rows among themselves so that only the last has a part along the vector just measured.
    // `coordinates()` becomes the mirror's normal.
    void gather() {
        make_mirror(coordinates_);
        work_.assign(columns_, 0.0);
        for (std::size_t i = 0; i < rows_; ++i) add_multiple(work_.data(), coordinates_[i], row(i), columns_);
        for (std::size_t i = 0; i < rows_; ++i) add_multiple(at(i), -2 * coordinates_[i], work_.data(), columns_);
    }

    void drop_row() { data_.resize(--rows_ * columns_); }

    // Projects along an axis. Returns false if that axis lay in the subspace, which then loses a dimension.
    bool flatten(std::size_t column, Judge& judge) {
        coordinates_.resize(rows_);
        for (std::size_t i = 0; i < rows_; ++i) coordinates_[i] = row(i)[column];
        const bool touched = length(coordinates_) > 1e-30;
        if (touched) gather();
        for (std::size_t i = 0; i < rows_; ++i) at(i)[column] = 0;
        return !touched || !judge.is_zero(orthonormalize(rows_ - 1));
    }

    // Clears a column that should hold only noise, and returns its length. The rows keep their identity.
    double clear(std::size_t column) {
        double squares = 0;
        for (std::size_t i = 0; i < rows_; ++i) squares += row(i)[column] * row(i)[column], at(i)[column] = 0;
        for (std::size_t i = 0; squares > 1e-18 && i < rows_; ++i) orthonormalize(i);
        return std::sqrt(squares);
    }

    // Mirrors every row, and drops the last column, where the mirror has left zeros.
    void mirror_and_narrow(const double* normal) {
        for (std::size_t i = 0; i < rows_; ++i) {
            const double along = 2 * dot(row(i), normal, columns_);
            for (std::size_t j = 0; j + 1 < columns_; ++j) data_[i * (columns_ - 1) + j] = row(i)[j] - along * normal[j];
        }
        data_.resize(rows_ * --columns_);
    }

private:
    double* at(std::size_t i) { return data_.data() + i * columns_; }

    // Makes row i a unit vector at right angles to those before it, and returns its former length.
    double orthonormalize(std::size_t i) {
        for (std::size_t j = 0; j < i; ++j) add_multiple(at(i), -dot(row(i), row(j), columns_), row(j), columns_);
        const double size = std::sqrt(dot(row(i), row(i), columns_));
        for (std::size_t j = 0; size > 0 && j < columns_; ++j) at(i)[j] /= size;
        return size;
    }

    void tilt(const Reals& towards, double size, double angle, double sign) {
        if (size < 0.1) return;  // a short vector's direction is less sure than the rows are
        for (std::size_t i = 0; i < rows_; ++i)
            add_multiple(at(i), sign * coordinates_[i] / (size * size), towards.data(), columns_);
        for (std::size_t i = 0; angle > 1e-9 && i < rows_; ++i) orthonormalize(i);  // the error is angle squared
    }

    std::size_t rows_ = 0, columns_;
    Reals data_, coordinates_, work_;
};

}  // namespace kernel
