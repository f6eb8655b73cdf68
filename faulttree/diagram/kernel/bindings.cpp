// The Python face of the kernel; _kernel.pyi describes it.
#include "bindings.hpp"

#include <nanobind/stl/optional.h>

#include <cstring>
#include <mutex>
#include <string>

#include "build.hpp"
#include "family.hpp"
#include "minimal.hpp"
#include "packing.hpp"
#include "ranking.hpp"

namespace nb = nanobind;
using namespace nb::literals;

namespace kernel {
namespace {

using Reals = Vector<double>;
using Indices = Vector<u32>;

nb::handle python_module;  // Holds the hooks, so that they die with the interpreter and not after it.

nb::object to_python(double number) { return nb::float_(number); }
nb::object to_python(const Scaled& probability) { return nb::float_(std::min(probability.value(), 1.0)); }

nb::object to_python(const Mass& mass) {
    const double entropy = mass.probability.is_zero() ? 0 : mass.entropy;
    return nb::make_tuple(to_python(mass.probability), std::min(mass.probability.log2(), 0.0), entropy);
}

nb::object to_python(const Natural& number) {
    std::string bytes;
    for (u32 limb : number.limbs)
        for (int shift = 0; shift < 32; shift += 8) bytes.push_back(static_cast<char>(limb >> shift));
    return nb::int_(0).attr("from_bytes")(nb::bytes(bytes.data(), bytes.size()), "little");
}

template <class Item>
nb::object to_python(const Sides<Item>& sides);

template <class Item>
nb::object to_python(const Vector<Item>& items) {
    nb::list list;
    for (const Item& item : items) list.append(to_python(item));
    return std::move(list);
}

template <class Item>
nb::object to_python(const Sides<Item>& sides) {
    return nb::make_tuple(to_python(sides.yes), to_python(sides.no));
}

// Binds a pass that takes the chances and then `Extra`.
template <class Result, class... Extra>
auto weighted(Result (*pass)(const Diagram&, const Chances&, Extra...), const char* doing) {
    return [=](const Diagram& diagram, Reals q, Reals r, Extra... extra) {
        return to_python(guarded(doing, [&] { return pass(diagram, {std::move(q), std::move(r)}, extra...); }));
    };
}

template <class Kind>
nb::class_<Kind> bind_nest(nb::module_& module, const char* name) {
    return nb::class_<Kind>(module, name)
        .def_prop_ro("variables", [](const Kind& self) { return self.variables; })
        .def_prop_ro("size", [](const Kind& self) { return self.size(); })
        .def_prop_ro("modules", [](const Kind& self) { return self.blocks() - 1; })
        .def("order", [](const Kind& self) { return self.order(); })
        .def("flat", [](const Kind& self) { return guarded("joining modules", [&] { return flatten(self); }); })
        .def("__getstate__",
             [](const Kind& self) {
                 const Indices words = guarded("packing a diagram", [&] { return pack(self); });
                 return nb::bytes(words.data(), words.size() * sizeof(u32));
             })
        .def("__setstate__", [](Kind& self, const nb::bytes& state) {
            Indices words(state.size() / sizeof(u32) + 1);
            std::memcpy(words.data(), state.data(), state.size());
            Nest nest = unpack(words);
            static_cast<Nest&>(*new (&self) Kind()) = std::move(nest);
        });
}

Circuit with_outputs(Circuit circuit, Indices outputs) {
    for (Literal output : outputs)
        if (output >> 1 >= circuit.nodes()) throw std::invalid_argument("an output is not in the circuit");
    circuit.outputs = std::move(outputs);
    return circuit;
}

void bind_circuit(nb::module_& module) {
    constexpr const char* building = "building the diagram";
    nb::class_<Circuit>(module, "Circuit")
        .def(
            "__init__",
            [](Circuit* self, u32 variables, Vector<std::tuple<u32, u32, Indices>> gates) {
                Circuit circuit{variables, {}, {}};
                for (auto& [kind, k, inputs] : gates) {
                    if (kind > static_cast<u32>(Kind::AtLeast)) throw std::invalid_argument("unknown kind of gate");
                    for (Literal input : inputs)
                        if (input >> 1 >= circuit.nodes()) throw std::invalid_argument("a gate comes before its input");
                    circuit.add({static_cast<Kind>(kind), k, std::move(inputs)});
                }
                new (self) Circuit(std::move(circuit));
            },
            "variables"_a, "gates"_a)
        .def(
            "build",
            [=](const Circuit& self, const Indices& outputs, const Settings& fixed) {
                for (const auto& setting : fixed)
                    if (setting.first >= self.variables)
                        throw std::invalid_argument("a fixed variable is not in the circuit");
                return guarded(building, [&] { return build(with_outputs(self, outputs), fixed); });
            },
            "outputs"_a, "fixed"_a = nb::tuple())
        .def("build_in_order",
             [=](const Circuit& self, Literal output, const Indices& order) {
                 return guarded(building, [&] { return build_in_order(with_outputs(self, {output}), order); });
             })
        .def("build_within", [=](const Circuit& self, Literal output, const Indices& costs, u32 allowance) {
            return guarded("building a truncated diagram",
                           [&] { return build_within(with_outputs(self, {output}), costs, allowance); });
        });
}

// Threads may share an iterator.
struct SharedRanking {
    Ranking ranking;
    std::unique_ptr<std::mutex> mutex = std::make_unique<std::mutex>();
};

void bind_ranking(nb::module_& module) {
    nb::class_<SharedRanking>(module, "Ranking")
        .def("__iter__", [](nb::object self) { return self; })
        .def("__next__", [](SharedRanking& self) {
            auto item = guarded("listing", [&] {
                std::lock_guard<std::mutex> lock(*self.mutex);
                return self.ranking.next();
            });
            if (!item) throw nb::stop_iteration();
            return std::make_pair(std::move(item->variables), item->probability);
        });
}

void bind_diagram(nb::module_& module) {
    constexpr const char *measuring = "measuring the modes", *counting = "counting the modes",
                         *combining = "combining subsystems", *weighing = "weighing the components";
    bind_nest<Diagram>(module, "Diagram")
        .def_static("from_nodes",
                    [](const Indices& order, Vector<std::array<u32, 3>> nodes, u32 root) {
                        return guarded("reading a diagram",
                                       [&] { return from_textbook(order, {std::move(nodes), root}); });
                    })
        .def_static("between",
                    [=](const Indices& order, u32 least, u32 most) {
                        return guarded(combining, [&] { return between(order, least, most); });
                    })
        .def_prop_ro(
            "constant",
            [](const Diagram& self) { return self.top_root > 1 ? std::nullopt : std::optional(self.top_root == 1); })
        .def_prop_ro("monotone", &is_monotone)
        .def("nodes",
             [](const Diagram& self) {
                 Textbook textbook = guarded("writing out a diagram", [&] { return to_textbook(self); });
                 nb::list nodes;
                 for (const auto& [variable, low, high] : textbook.nodes)
                     nodes.append(nb::make_tuple(variable, low, high));
                 return nb::make_tuple(nodes, textbook.root);
             })
        .def("__invert__", &negate)
        .def("__and__",
             [=](const Diagram& a, const Diagram& b) { return guarded(combining, [&] { return conjoin(a, b); }); })
        .def("__or__",
             [=](const Diagram& a, const Diagram& b) {
                 return guarded(combining, [&] { return negate(conjoin(negate(a), negate(b))); });
             })
        .def("evaluate",
             [](const Diagram& self, const Indices& true_variables) {
                 Vector<char> values(self.variables);
                 for (u32 variable : true_variables) values.at(variable) = 1;
                 return evaluate(self, std::move(values)).back() != 0;
             })
        .def("probabilities", weighted(probabilities, measuring))
        .def("masses", weighted(masses, measuring))
        .def("log_power_sums", weighted(log_power_sums, measuring))
        .def("grouped_masses", weighted(grouped_masses, measuring))
        .def("cofactors", weighted(cofactors, weighing))
        .def("coverage", weighted(coverage, "finding Fussell-Vesely importance"))
        .def("counts", [=](const Diagram& self) { return to_python(guarded(counting, [&] { return counts(self); })); })
        .def("grouped_counts",
             [=](const Diagram& self, u32 most) {
                 return to_python(guarded(counting, [&] { return grouped_counts(self, most); }));
             })
        .def(
            "slopes",
            [=](const Diagram& self, const Reals& q, const Reals& r, bool relative) {
                return guarded(weighing, [&] {
                    const Scaled unit = relative ? probabilities(self, {q, r}).yes : 1;
                    if (unit.is_zero()) throw std::invalid_argument("the function has probability 0");
                    Reals values;
                    for (Scaled slope : slopes(self, {q, r})) values.push_back((slope / unit).value());
                    return values;
                });
            },
            "q"_a, "r"_a, "relative"_a = false)
        .def("ranked",
             [](const Diagram& self, const Reals& q, const Reals& r) {
                 return guarded("ranking the modes", [&] { return SharedRanking{{self, {q, r}}}; });
             })
        .def(
            "minimal_sets",
            [](const Diagram& self, bool dual) {
                return guarded("finding minimal sets", [&] { return minimal_sets(self, dual); });
            },
            "dual"_a)
        .def("prime_implicants", [](const Diagram& self) {
            return guarded("finding prime implicants", [&] { return prime_implicants(self); });
        });
}

void bind_family(nb::module_& module) {
    constexpr const char *counting = "counting sets", *filtering = "filtering sets";
    bind_nest<Family>(module, "Family")
        .def("count", [=](const Family& self) { return to_python(guarded(counting, [&] { return count(self); })); })
        .def("count_by_size",
             [=](const Family& self) {
                 const Polynomial<Natural> sizes = guarded(counting, [&] { return count_by_size(self); });
                 nb::dict found;
                 for (u32 i = 0; i < sizes.terms.size(); ++i)
                     if (!sizes.terms[i].limbs.empty()) found[nb::int_(sizes.lowest + i)] = to_python(sizes.terms[i]);
                 return found;
             })
        .def("weigh",
             [=](const Family& self, const Reals& weights) {
                 return guarded(counting, [&] { return weigh(self, weights).value(); });
             })
        .def("contains", &contains)
        .def("select",
             [=](const Family& self, const Indices& present, const Indices& absent) {
                 return guarded(filtering, [&] { return select(self, present, absent); });
             })
        .def("within", [=](const Family& self, const Reals& costs,
                           double limit) { return guarded(filtering, [&] { return within(self, costs, limit); }); })
        .def("ranked", [](const Family& self, const Reals& weights) {
            return guarded("ranking sets", [&] { return SharedRanking{{self, weights}}; });
        });
}

void raise_exhausted(const char* resource) {
    try {
        const nb::object error = python_module.attr("_exhausted")(resource);
        PyErr_SetObject(error.type().ptr(), error.ptr());
    } catch (nb::python_error& error) {
        error.restore();
    }
}

}  // namespace

void read_limits(Control& limits, const char* doing) {
    const auto [bytes, nodes, seconds, jobs] =
        nb::cast<std::tuple<std::size_t, std::size_t, double, unsigned>>(python_module.attr("_limits")());
    limits.max_bytes = bytes;
    if (nodes) limits.max_nodes = nodes;
    if (seconds < 1e9)
        limits.deadline =
            Clock::now() + std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(seconds));
    limits.jobs = jobs;
    limits.tick = [doing] {
        nb::gil_scoped_acquire locked;
        if (PyErr_CheckSignals()) throw nb::python_error();
        python_module.attr("_report")(doing);
    };
}

}  // namespace kernel

NB_MODULE(_kernel, module) {
    using namespace kernel;
    python_module = module;
    nb::set_leak_warnings(false);
    module.def("configure", [](nb::callable limits, nb::callable exhausted, nb::callable report) {
        python_module.attr("_limits") = limits;
        python_module.attr("_exhausted") = exhausted;
        python_module.attr("_report") = report;
    });
    nb::register_exception_translator([](const std::exception_ptr& thrown, void*) {
        try {
            std::rethrow_exception(thrown);
        } catch (const Exhausted& error) {
            raise_exhausted(error.what());
        }
    });
    bind_ranking(module);
    bind_family(module);
    bind_diagram(module);
    bind_circuit(module);
    bind_frontier(module);
}
