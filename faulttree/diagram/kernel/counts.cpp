// Exact numbers of modes. fold() could find them, but whole numbers allow a pass several times as fast:
// a complement is found by subtraction, and no skipped level needs a product.
#include <cstring>

#include "passes.hpp"

namespace kernel {
namespace {

void trim(Natural& number) {
    while (!number.limbs.empty() && !number.limbs.back()) number.limbs.pop_back();
}

// 2^bits less the number, which is no greater.
void complement(const Natural& number, u32 bits, Natural& result) {
    result.limbs.assign(bits / 32 + 1, 0);
    result.limbs.back() = 1u << bits % 32;
    u64 borrow = 0;
    for (std::size_t i = 0; i < result.limbs.size(); ++i) {
        const u64 difference = result.limbs[i] - borrow - (i < number.limbs.size() ? number.limbs[i] : 0);
        result.limbs[i] = static_cast<u32>(difference);
        borrow = difference >> 63;
    }
    trim(result);
}

void shift_down(Natural& number, u32 bits) {
    Vector<u32>& limbs = number.limbs;
    const std::size_t whole = std::min<std::size_t>(bits / 32, limbs.size()), kept = limbs.size() - whole;
    limbs.push_back(0);
    for (std::size_t i = 0; i < kept; ++i)
        limbs[i] = static_cast<u32>((u64{limbs[i + whole + 1]} << 32 | limbs[i + whole]) >> bits % 32);
    limbs.resize(kept);
    trim(number);
}

// Half of a + b, which is even. Deep nodes have counts that end in many zeros, and those are passed over.
void mean(const Natural& a, const Natural& b, Natural& result) {
    if (a.limbs.size() > b.limbs.size()) return mean(b, a, result);
    const std::size_t shared = a.limbs.size(), size = b.limbs.size();
    const u32 *shorter = a.limbs.data(), *longer = b.limbs.data();
    auto zeros = [](const u32* limbs, std::size_t count) {
        static constexpr u32 kNone[16] = {};
        std::size_t at = 0;
        while (at + 16 <= count && !std::memcmp(limbs + at, kNone, sizeof kNone)) at += 16;
        return at;
    };
    const std::size_t start = zeros(longer, shared ? zeros(shorter, shared) : size);
    result.limbs.assign(size + 1, 0);
    u32* sum = result.limbs.data();
    u64 carry = 0;
    std::size_t i = start;
    for (; i < shared; ++i, carry >>= 32) sum[i] = static_cast<u32>(carry += u64{shorter[i]} + longer[i]);
    for (; i < size; ++i, carry >>= 32) sum[i] = static_cast<u32>(carry += longer[i]);
    sum[size] = static_cast<u32>(carry);
    for (i = start ? start - 1 : 0; i < size; ++i) sum[i] = sum[i] >> 1 | sum[i + 1] << 31;
    result.limbs.pop_back();
    trim(result);
}

}  // namespace

// A node's count is over all the variables of its block, so it is the weighted mean of its children's.
Sides<Natural> counts(const Diagram& diagram) {
    const Natural one(1);
    Vector<Sides<Natural>> weights(diagram.variables, {one, one});
    Vector<u32> widths(diagram.variables, 1);
    Natural spare;
    Pacer pacer;
    for (u32 index = 0; index < diagram.blocks(); ++index) {
        const Block& block = diagram.block(index);
        u32 width = 0;
        for (u32 slot : block.slots) width += widths[slot];
        Pool<Natural> pool(block);
        clear(pool.create(0));
        auto under = [&](Edge edge) -> const Natural& {
            if (!(edge & 1)) return pool[edge];
            complement(pool[edge], width, spare);
            return spare;
        };
        for (std::size_t i = 1; i < block.nodes.size(); ++i) {
            const Node& node = block.nodes[i];
            const u32 slot = block.slots[node.level];
            Natural& count = pool.create(i);
            if (slot < diagram.variables) {
                mean(pool[node.low], under(node.high), count);  // A low edge is never a complement.
            } else {
                clear(count);
                add_product(count, weights[slot].no, pool[node.low]);
                add_product(count, weights[slot].yes, under(node.high));
                shift_down(count, widths[slot]);
            }
            pacer.step(bulk(count) * bulk(weights[slot].yes));
            pool.used(node.low);
            pool.used(node.high);
        }
        for (u32 slot : block.slots) weights[slot] = {};
        weights.push_back({under(diagram.root(index)), under(diagram.root(index) ^ 1)});
        widths.push_back(width);
    }
    return std::move(weights.back());
}

}  // namespace kernel
