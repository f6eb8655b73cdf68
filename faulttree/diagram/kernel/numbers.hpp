// The kinds of number that passes carry. Each has clear and add_product.
#pragma once

#include <algorithm>
#include <cmath>
#include <type_traits>

#include "control.hpp"

namespace kernel {

constexpr double kLog2E = 1.4426950408889634;
constexpr double kInfinity = std::numeric_limits<double>::infinity();

// A double with an exponent that cannot underflow: mantissa * 2^(512 * scale).
class Scaled {
public:
    Scaled(double value = 0, int scale = 0) : mantissa_(value), scale_(scale) {
        if (value == 0) {
            scale_ = kZeroScale;
            return;
        }
        for (; std::fabs(mantissa_) < 0x1p-256; --scale_) mantissa_ *= 0x1p512;
        if (std::fabs(mantissa_) >= 0x1p256) mantissa_ *= 0x1p-512, ++scale_;
    }

    bool is_zero() const { return mantissa_ == 0; }
    double value() const { return scale_ ? std::ldexp(mantissa_, 512 * std::clamp(scale_, -4, 4)) : mantissa_; }
    double log2() const { return is_zero() ? -kInfinity : std::log2(mantissa_) + 512.0 * scale_; }
    Scaled magnitude() const { return {std::fabs(mantissa_), scale_}; }

    friend Scaled operator*(Scaled a, Scaled b) { return {a.mantissa_ * b.mantissa_, a.scale_ + b.scale_}; }
    friend Scaled operator/(Scaled a, Scaled b) { return {a.mantissa_ / b.mantissa_, a.scale_ - b.scale_}; }
    friend Scaled operator-(Scaled a, Scaled b) { return a + Scaled(-b.mantissa_, b.scale_); }
    friend Scaled operator+(Scaled a, Scaled b) {
        if (a.scale_ == b.scale_) return {a.mantissa_ + b.mantissa_, a.scale_};
        if (a.scale_ < b.scale_) std::swap(a, b);
        return a.scale_ - b.scale_ > 1 ? a : Scaled(a.mantissa_ + b.mantissa_ * 0x1p-512, a.scale_);
    }
    // For numbers that are not negative.
    friend bool operator<(Scaled a, Scaled b) {
        return a.scale_ == b.scale_ ? a.mantissa_ < b.mantissa_ : a.scale_ < b.scale_;
    }

private:
    static constexpr int kZeroScale = -(1 << 29);
    double mantissa_;
    int scale_;
};

// The probability of a set of modes and the entropy, in bits, given the set. Carrying the entropy itself,
// not the sum of -p log p, needs no subtraction: tiny entropies and tiny probabilities both stay exact.
struct Mass {
    Scaled probability;
    double entropy = 0;

    friend Mass operator*(const Mass& a, const Mass& b) {
        return {a.probability * b.probability, a.entropy + b.entropy};
    }
    friend Mass operator+(Mass a, Mass b) {
        if (a.probability < b.probability) std::swap(a, b);
        if (b.probability.is_zero()) return a.probability.is_zero() ? Mass{} : a;
        const double odds = (b.probability / a.probability).value();
        if (odds == 0) return a;
        const double within = (a.entropy + odds * (b.entropy - std::log2(odds))) / (1 + odds);
        return {a.probability + b.probability, within + std::log1p(odds) * kLog2E};
    }
};

// A base-2 logarithm of a sum or, if `Greatest`, of its greatest term.
template <bool Greatest>
struct Logarithm {
    double value = -kInfinity;

    friend Logarithm operator*(Logarithm a, Logarithm b) { return {a.value + b.value}; }
    friend Logarithm operator+(Logarithm a, Logarithm b) {
        if (a.value < b.value) std::swap(a, b);
        if (Greatest || b.value == -kInfinity) return a;
        return {a.value + std::log1p(std::exp2(b.value - a.value)) * kLog2E};
    }
};

template <class Number>
void clear(Number& number) {
    number = Number{};
}

template <class Number>
void add_product(Number& sum, const Number& a, const Number& b) {
    sum = sum + a * b;
}

// A whole number of any size, least significant limb first, with no leading zero.
struct Natural {
    Vector<u32> limbs;

    Natural() = default;
    explicit Natural(u64 value) {
        for (; value; value >>= 32) limbs.push_back(static_cast<u32>(value));
    }
};

inline void clear(Natural& number) { number.limbs.clear(); }

inline void add_product(Natural& sum, const Natural& a, const Natural& b) {
    const bool a_is_shorter = a.limbs.size() < b.limbs.size();
    const Vector<u32>&outer = a_is_shorter ? a.limbs : b.limbs, &inner = a_is_shorter ? b.limbs : a.limbs;
    if (outer.empty()) return;
    sum.limbs.resize(std::max(sum.limbs.size(), outer.size() + inner.size()) + 1);
    for (std::size_t i = 0; i < outer.size(); ++i) {
        const u64 factor = outer[i];
        if (!factor) continue;
        u32* digit = sum.limbs.data() + i;
        u64 carry = 0;
        for (u32 limb : inner) {
            carry += factor * limb + *digit;
            *digit++ = static_cast<u32>(carry);
            carry >>= 32;
        }
        for (; carry; carry >>= 32) {
            carry += *digit;
            *digit++ = static_cast<u32>(carry);
        }
    }
    while (!sum.limbs.back()) sum.limbs.pop_back();
}

// Numbers by degree, from `lowest` on. The term of degree `cap` gathers all higher degrees.
template <class Number>
struct Polynomial {
    u32 lowest = 0, cap = 0;
    Vector<Number> terms;

    Polynomial() = default;
    Polynomial(Number term, u32 degree, u32 greatest)
        : lowest(std::min(degree, greatest)), cap(greatest), terms{term} {}
    u32 end() const { return lowest + size32(terms); }
};

template <class Number>
void clear(Polynomial<Number>& polynomial) {
    polynomial.terms.clear();
}

template <class Number>
void add_product(Polynomial<Number>& sum, const Polynomial<Number>& a, const Polynomial<Number>& b) {
    if (a.terms.empty() || b.terms.empty()) return;
    const u32 cap = sum.cap = a.cap;
    const u32 lowest = std::min(a.lowest + b.lowest, cap), highest = std::min(a.end() + b.end() - 2, cap);
    if (sum.terms.empty()) sum.lowest = lowest;
    if (lowest < sum.lowest) sum.terms.insert(sum.terms.begin(), sum.lowest - lowest, Number{});
    sum.lowest = std::min(sum.lowest, lowest);
    if (highest >= sum.end()) sum.terms.resize(highest + 1 - sum.lowest);
    if constexpr (std::is_integral_v<Number>) {
        // A single variable only shifts and adds, which a plain loop does many terms at a time.
        if (a.terms.size() == 1 && a.terms[0] == 1 && highest < cap) {
            Number* into = sum.terms.data() + (lowest - sum.lowest);
            for (Number term : b.terms) *into++ += term;
            return;
        }
    }
    for (u32 i = 0; i < a.terms.size(); ++i) {
        if (a.terms.size() * b.terms.size() > 4096) poll();
        for (u32 j = 0; j < b.terms.size(); ++j)
            add_product(sum.terms[std::min(a.lowest + b.lowest + i + j, cap) - sum.lowest], a.terms[i], b.terms[j]);
    }
}

// About how much work one operation on a number takes, to pace polling.
template <class Number>
std::size_t bulk(const Number&) {
    return 1;
}

inline std::size_t bulk(const Natural& number) { return 1 + number.limbs.size() / 8; }

template <class Number>
std::size_t bulk(const Polynomial<Number>& polynomial) {
    return 1 + (polynomial.terms.empty()
                    ? 0
                    : polynomial.terms.size() * bulk(polynomial.terms[polynomial.terms.size() / 2]));
}

}  // namespace kernel
