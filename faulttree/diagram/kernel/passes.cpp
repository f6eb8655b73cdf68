#include "passes.hpp"

namespace kernel {
namespace {

template <bool Greatest>
Sides<double> log_sums(const Diagram& diagram, const Chances& chances, double alpha) {
    using Number = Logarithm<Greatest>;
    auto weight = [&](double p, bool) { return p > 0 ? Number{alpha * std::log2(p)} : Number{}; };
    const Sides<Number> sums = fold(diagram, chances.weights(diagram, weight), Number{0});
    return {sums.yes.value, sums.no.value};
}

template <class Number>
Sides<Vector<Number>> by_degree(Sides<Polynomial<Number>> sums, u32 most) {
    auto spread = [&](Polynomial<Number>& polynomial) {
        Vector<Number> terms(std::size_t{most} + 2);
        for (u32 i = 0; i < polynomial.terms.size(); ++i) terms[polynomial.lowest + i] = std::move(polynomial.terms[i]);
        return terms;
    };
    return {spread(sums.yes), spread(sums.no)};
}

}  // namespace

Sides<Scaled> probabilities(const Diagram& diagram, const Chances& chances) {
    return fold(diagram, chances.weights(diagram, [](double p, bool) { return Scaled(p); }), Scaled(1));
}

Sides<Mass> masses(const Diagram& diagram, const Chances& chances) {
    return fold(diagram, chances.weights(diagram, [](double p, bool) { return Mass{p}; }), Mass{1});
}

Sides<double> log_power_sums(const Diagram& diagram, const Chances& chances, double alpha) {
    return alpha == kInfinity ? log_sums<true>(diagram, chances, 1) : log_sums<false>(diagram, chances, alpha);
}

Sides<Vector<Mass>> grouped_masses(const Diagram& diagram, const Chances& chances, u32 most) {
    auto term = [&](double p, bool raised) { return Polynomial<Mass>(Mass{p}, raised, most + 1); };
    return by_degree(fold(diagram, chances.weights(diagram, term), term(1, false)), most);
}

Sides<Vector<Natural>> grouped_counts(const Diagram& diagram, u32 most) {
    const Polynomial<Natural> one(Natural(1), 0, most + 1), raised(Natural(1), 1, most + 1);
    return by_degree(fold(diagram, Vector<Sides<Polynomial<Natural>>>(diagram.variables, {raised, one}), one), most);
}

}  // namespace kernel
