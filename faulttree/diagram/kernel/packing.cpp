#include "packing.hpp"

#include <algorithm>

namespace kernel {
namespace {

constexpr u32 kMark = 0x42444401;  // Differs under another byte order or layout.

}  // namespace

Vector<u32> pack(const Nest& nest) {
    Vector<u32> words{kMark, nest.variables, nest.blocks()};
    for (u32 index = 0; index < nest.blocks(); ++index) {
        const Block& block = nest.block(index);
        words.insert(words.end(), {nest.root(index), u32{block.increasing}, block.levels(), size32(block.nodes)});
        words.insert(words.end(), block.slots.begin(), block.slots.end());
        for (const Node& node : block.nodes) words.insert(words.end(), {node.level, node.low, node.high});
    }
    return words;
}

Nest unpack(const Vector<u32>& words) {
    std::size_t at = 0;
    auto read = [&] { return words.at(at++); };
    if (read() != kMark) throw std::invalid_argument("the diagram was pickled by another build of the kernel");
    const u32 variables = read(), count = read();
    const auto blocks = std::make_shared<Vector<Block>>();
    while (blocks->size() < std::max(count, 1u)) {
        Block& block = blocks->emplace_back();
        block.root = read();
        block.increasing = read() != 0;
        const u32 levels = read(), nodes = read();
        while (block.slots.size() < levels) block.slots.push_back(read());
        while (block.nodes.size() < nodes) block.nodes.push_back({read(), read(), read()});
    }
    Block top = std::move(blocks->back());
    blocks->pop_back();
    return {variables, blocks, std::move(top)};
}

}  // namespace kernel
