// Subspaces of a small real space: plain ones, and the motions that a growing truss allows.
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

inline double length(const double* a, std::size_t size) { return std::sqrt(dot(a, a, size)); }
inline double length(const Reals& a) { return length(a.data(), a.size()); }

inline void add_multiple(double* target, double factor, const double* source, std::size_t size) {
    for (std::size_t i = 0; i < size; ++i) target[i] += factor * source[i];
}

// Takes from `a` its parts along orthonormal rows, and returns the sum of their squares.
inline double remove_parts(double* a, const double* rows, std::size_t count, std::size_t size) {
    double squares = 0;
    for (const double* row = rows; count-- > 0; row += size) {
        const double along = dot(a, row, size);
        add_multiple(a, -along, row, size);
        squares += along * along;
    }
    return squares;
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

// A subspace, as orthonormal rows.
class Span {
public:
    explicit Span(std::size_t columns = 0) : columns_(columns) {}

    std::size_t rows() const { return rows_; }
    std::size_t columns() const { return columns_; }
    const double* row(std::size_t i) const { return data_.data() + i * columns_; }
    const Reals& values() const { return data_; }
    // What `measure`, `extend` or `gather` has left.
    const Reals& coordinates() const { return coordinates_; }

    // Finds the coordinates of the projection of `a`, and returns its length.
    double measure(const double* a) {
        coordinates_.resize(rows_);
        for (std::size_t i = 0; i < rows_; ++i) coordinates_[i] = dot(row(i), a, columns_);
        return length(coordinates_);
    }

    // Finds the coordinates of `a`, after adding a row for it if `grow`. Returns its distance before that.
    double extend(const Reals& a, bool grow) {
        measure(a.data());
        work_ = a;
        remove_parts(work_.data(), row(0), rows_, columns_);
        const double distance = length(work_);
        if (grow) {
            data_.insert(data_.end(), work_.begin(), work_.end());
            orthonormalize(rows_++);
            coordinates_.push_back(distance);
        }
        return distance;
    }

    // Mirrors the rows among themselves so that only the last has a part along the vector just measured.
    // `coordinates()` becomes the mirror's unit normal.
    void gather() {
        coordinates_.back() += std::copysign(length(coordinates_), coordinates_.back());
        const double size = length(coordinates_);
        for (double& x : coordinates_) x /= size;
        work_.assign(columns_, 0.0);
        for (std::size_t i = 0; i < rows_; ++i) add_multiple(work_.data(), coordinates_[i], row(i), columns_);
        for (std::size_t i = 0; i < rows_; ++i) add_multiple(at(i), -2 * coordinates_[i], work_.data(), columns_);
    }

    void drop_row() { data_.resize(--rows_ * columns_); }

    // These two remove what should be only noise; each row stays itself. `clear` returns how much there was.
    double clear(std::size_t column) {
        double squares = 0;
        for (std::size_t i = 0; i < rows_; ++i) squares += row(i)[column] * row(i)[column], at(i)[column] = 0;
        mend(squares);
        return std::sqrt(squares);
    }

    void keep_clear_of(const double* others, std::size_t size) {
        double squares = 0;
        for (std::size_t i = 0; i < rows_; ++i) squares += remove_parts(at(i), others, size / columns_, columns_);
        mend(squares);
    }

protected:
    double* at(std::size_t i) { return data_.data() + i * columns_; }

    // Makes row i a unit vector at right angles to those before it, and returns its former length.
    double orthonormalize(std::size_t i) {
        remove_parts(at(i), row(0), i, columns_);
        const double size = length(row(i), columns_);
        for (std::size_t j = 0; size > 0 && j < columns_; ++j) at(i)[j] /= size;
        return size;
    }

    // A move at right angles to the subspace spoils its rows only by the square of its size.
    void mend(double squares) {
        for (std::size_t i = 0; squares > 1e-18 && i < rows_; ++i) orthonormalize(i);
    }

    std::size_t rows_ = 0, columns_;
    Reals data_, coordinates_, work_;
};

// The motions of the frontier that stretch none of the bars so far.
//
// Extending a motion bar by bar is unstable: over the spans of a continuous girder, rounding errors grow
// geometrically until a mechanism looks rigid. Redundant bars see that error, and it is taken out as an
// elastic truss would take out a misfit, by way of the frontier's flexibility. This is a Kalman filter in
// which each bar measures a zero extension and the motions are the directions still unknown. The
// flexibility enters no decision, so it need only be roughly right.
class Motions : public Span {
public:
    explicit Motions(std::size_t columns = 0) : Span(columns), flexibility_(columns * columns) {}

    const Reals& flexibility() const { return flexibility_; }

    // Reads rows of `given` columns, followed by their flexibility. Any further columns are zero.
    void assign(const double* source, std::size_t rows, std::size_t given, std::size_t columns) {
        rows_ = rows, columns_ = columns;
        data_.assign(rows * columns, 0.0);
        flexibility_.assign(columns * columns, 0.0);
        for (std::size_t i = 0; i < rows; ++i) std::copy_n(source + i * given, given, at(i));
        for (std::size_t i = 0; i < given; ++i) std::copy_n(source + (rows + i) * given, given, flexibility_row(i));
    }

    // Lets an unused coordinate move freely.
    void release(std::size_t column) {
        data_.resize(++rows_ * columns_, 0.0);
        at(rows_ - 1)[column] = 1;
    }

    // Adds a bar, and tells whether it stops a motion, which is then `stopped()`.
    bool restrain(const double* bar, Judge& judge) {
        const bool stops = !judge.is_zero(measure(bar));
        yield_.assign(columns_, 0.0);
        for (std::size_t i = 0; i < columns_; ++i)
            if (bar[i] != 0) add_multiple(yield_.data(), bar[i], flexibility_row(i), columns_);
        const double softness = 1 + std::max(dot(bar, yield_.data(), columns_), 0.0);
        gain_.assign(columns_, 0.0);
        if (stops) {
            gather();
            stopped_.assign(row(rows_ - 1), row(rows_));
            drop_row();
            add_multiple(gain_.data(), 1 / dot(stopped_.data(), bar, columns_), stopped_.data(), columns_);
        } else {
            add_multiple(gain_.data(), 1 / softness, yield_.data(), columns_);
            remove_parts(gain_.data(), row(0), rows_, columns_);
            for (std::size_t i = 0; i < rows_; ++i) add_multiple(at(i), -coordinates_[i], gain_.data(), columns_);
            mend(dot(coordinates_.data(), coordinates_.data(), rows_) * dot(gain_.data(), gain_.data(), columns_));
        }
        add_multiple(yield_.data(), -softness / 2, gain_.data(), columns_);
        subtract_products(gain_.data(), yield_.data());
        fade();
        return stops;
    }

    const Reals& stopped() const { return stopped_; }

    // Loses sight of a coordinate. Returns false if some motion moved nothing else: a mechanism.
    bool hide(std::size_t column, Judge& judge) {
        coordinates_.resize(rows_);
        for (std::size_t i = 0; i < rows_; ++i) coordinates_[i] = row(i)[column];
        const bool moves = length(coordinates_) > 1e-30;
        if (moves) gather();
        for (std::size_t i = 0; i < rows_; ++i) at(i)[column] = 0;
        for (std::size_t i = 0; i < columns_; ++i) flexibility_row(i)[column] = flexibility_row(column)[i] = 0;
        return !moves || !judge.is_zero(orthonormalize(rows_ - 1));
    }

    // Mirrors the space, hides its last coordinate and drops it.
    bool mirror_and_narrow(const double* normal, Judge& judge) {
        for (std::size_t i = 0; i < rows_; ++i)
            add_multiple(at(i), -2 * dot(row(i), normal, columns_), normal, columns_);
        yield_.resize(columns_);
        for (std::size_t i = 0; i < columns_; ++i) yield_[i] = 2 * dot(flexibility_row(i), normal, columns_);
        add_multiple(yield_.data(), -dot(yield_.data(), normal, columns_), normal, columns_);
        subtract_products(normal, yield_.data());
        if (!hide(columns_ - 1, judge)) return false;
        --columns_;
        narrow(data_, rows_);
        narrow(flexibility_, columns_);
        return true;
    }

private:
    double* flexibility_row(std::size_t i) { return flexibility_.data() + i * columns_; }

    void subtract_products(const double* a, const double* b) {
        for (std::size_t i = 0; i < columns_; ++i) {
            double* target = flexibility_row(i);
            for (std::size_t j = 0; j < columns_; ++j) target[j] -= a[i] * b[j] + b[i] * a[j];
        }
    }

    // A cantilever's flexibility grows as the cube of its length, and would swamp that of single bars.
    void fade() {
        double greatest = 0;
        for (std::size_t i = 0; i < columns_; ++i) greatest = std::max(greatest, std::abs(flexibility_row(i)[i]));
        if (greatest > kGreatestFlexibility)
            for (double& x : flexibility_) x *= kGreatestFlexibility / greatest;
    }

    void narrow(Reals& matrix, std::size_t rows) const {
        for (std::size_t i = 1; i < rows; ++i)
            for (std::size_t j = 0; j < columns_; ++j) matrix[i * columns_ + j] = matrix[i * (columns_ + 1) + j];
        matrix.resize(rows * columns_);
    }

    static constexpr double kGreatestFlexibility = 1e12;

    Reals flexibility_, yield_, gain_, stopped_;
};

}  // namespace kernel
