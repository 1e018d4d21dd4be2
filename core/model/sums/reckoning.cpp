#include "model/sums/reckoning.hpp"

#include <map>

namespace mva::core {

constexpr Cost kUnposted = -1;

Reckoning::Reckoning(std::span<const SumShare* const> shares) {
  std::map<int, Node> nodes;
  std::map<int, const SumShare::Piece*> pieces;
  for (int member = 0; member < count(shares); ++member) {
    for (const SumShare::Node& node : shares[member]->nodes) {
      if (node.own >= 0 || !nodes.contains(node.id)) nodes[node.id] = {&node, node.own >= 0 ? member : -1};
    }
    for (const SumShare::Piece& piece : shares[member]->pieces) {
      if (piece.counted || !pieces.contains(piece.id)) pieces[piece.id] = &piece;
    }
  }
  std::unordered_map<int, int> numbers;
  for (const auto& [id, node] : nodes) {
    if (node.shared->slot >= 0) posted_.push_back(count(nodes_));
    numbers[id] = count(nodes_);
    nodes_.push_back(node);
  }
  for (const auto& [id, piece] : pieces)
    pieces_.push_back({piece->table.get(), piece->total < 0 ? -1 : numbers.at(piece->total), piece});
  uses_ = Lists<Use>::gather(count(nodes_), [&](auto&& list) {
    for (int piece = 0; piece < count(pieces_); ++piece) {
      const CostTable& table = *pieces_[piece].table;
      for (int i = 0; i < table.arity(); ++i)
        list(numbers.at(table.scope[i]), Use{piece, static_cast<std::ptrdiff_t>(table.stride(i))});
    }
  });
  for (int node = 0; node < count(nodes_); ++node) set_amount(node, nodes_[node].shared->start);
  for (const Piece& piece : pieces_) {
    if (piece.shared->counted && piece.total < 0) first_cost_ += Score::of(piece.entry());
  }
}

void Reckoning::set_amount(int node, Cost amount) {
  Node& own = nodes_[node];
  own.amount = amount;
  const Value value = own.shared->classes.of(amount);
  const std::ptrdiff_t step = value - std::exchange(own.value, value);
  if (step == 0) return;
  for (const Use use : uses_[node]) pieces_[use.piece].index += step * use.stride;
}

// Whoever made a change had every table that it reaches, so the totals on the board already follow from it.
void Reckoning::load(const Board& board) {
  for (const int node : posted_) {
    const int slot = nodes_[node].shared->slot;
    if (slot < count(board) && board[slot] != kUnposted) set_amount(node, board[slot]);
  }
}

void Reckoning::store(Board& board) const {
  for (const int node : posted_) {
    const int slot = nodes_[node].shared->slot;
    if (slot >= count(board)) board.resize(slot + 1, kUnposted);
    board[slot] = nodes_[node].amount;
  }
}

}  // namespace mva::core
