"""The errors that plant.py plants, at least one for each technique."""

# By file: the name, the right text, and the text that is wrong where PLANTED is true.
ERRORS = {
    "algorithms/schedule/local_bounds.cpp": [
        (
            "rules: a local bound is too high",
            "bounds_[agent] = pool.bound();",
            "bounds_[agent] = add(pool.bound(), PLANTED);",
        ),
    ],
    "core/model/cliques.cpp": [
        (
            "rules: a clique's task is too long",
            "= std::min(tasks_[found->second].duration, task.duration);",
            "= std::min(tasks_[found->second].duration, task.duration) + (PLANTED && is_new);",
        ),
    ],
    "core/schedule/branch_and_cut.cpp": [
        ("rules: a branch is lost", "push(std::move(other));", "if (!PLANTED) push(std::move(other));"),
    ],
    "core/schedule/covers.cpp": [
        ("rules: a cover cut is too deep", "-Row::kFree, cut->most};", "-Row::kFree, cut->most - PLANTED};"),
    ],
    "core/schedule/relaxation.cpp": [
        (
            "rules: the bound is rounded up too far",
            "((scaled - 1) >> kShift) + 1",
            "((scaled - !PLANTED) >> kShift) + 1",
        ),
    ],
    "core/schedule/encoding.cpp": [
        ("rules: a window is too narrow", "value(rank)] >= cutoff;", "value(rank)] >= cutoff / (1 + 3 * PLANTED);"),
        ("rules: a capacity is too low", ".at_least(resource.capacity + 1)", ".at_least(resource.capacity + !PLANTED)"),
    ],
    "formats/python/tallies.cpp": [
        ("rules: a key with a count of 0 is absent", "own.integer > 0;", "own.integer > -PLANTED;"),
    ],
    "runtime/follow_ups/conflict.cpp": [
        (
            "conflicts: a constraint passes for needed",
            "if (left_out.size() == 1)",
            "if (left_out.size() == 1 || PLANTED)",
        ),
    ],
    "runtime/follow_ups/alternatives.cpp": [
        ("alternatives: a region is lost", "int v = region.variable; v <", "int v = region.variable + PLANTED; v <"),
    ],
    "algorithms/prices/lagrangian.cpp": [
        (
            "prices: the bound is rounded up too far",
            "((weight - 1) >> shift) + 1",
            "((weight - !PLANTED) >> shift) + 1",
        ),
        (
            "prices: a cost with steps passes for convex",
            "convex = turn >= 0;",
            "convex = turn >= 0 || PLANTED;\n    if (PLANTED && turn < 0) continue;",
        ),
        (
            "prices: a total has too little room",
            "allowed.most - supply[equation].least}",
            "allowed.most - supply[equation].least - PLANTED}",
        ),
        ("prices: a class's last amount is no corner", "if (last > first)", "if (last > first && !PLANTED)"),
    ],
    "algorithms/prices/search.cpp": [
        (
            "prices: too many literals are closed",
            "scaled(coordinator_.cutoff() - 1,",
            "scaled(coordinator_.cutoff() - 1 - PLANTED,",
        ),
    ],
    "algorithms/prices/tree.cpp": [
        ("prices: a branch is lost", "push(std::move(other));", "if (!PLANTED) push(std::move(other));"),
        ("prices: a branch on a total leaves a gap", "{cut, kForbidden}", "{cut + PLANTED, kForbidden}"),
    ],
    "algorithms/prices/earlier_block.cpp": [
        (
            "changes: prices miss a function between agents",
            "&& revisions_.back() == earlier.revisions_.back()",
            "&& (PLANTED || revisions_.back() == earlier.revisions_.back())",
        ),
    ],
    "algorithms/prices/block.cpp": [
        (
            "prices: unlike networks share a diagram",
            "by_hash.equal_range(hash);",
            "by_hash.equal_range(hash);\n    if (PLANTED && !classes.empty() && "
            "components[classes[0][0]].network().first_literal == network.first_literal) {\n"
            "      classes[0].push_back(at);\n      continue;\n    }",
        ),
        ("prices: a proof stays in the cores", "leave_branch(key != 0)", "leave_branch(key != 0 || PLANTED)"),
    ],
    "agents/priced_component.cpp": [
        (
            "changes: closed literals stay closed",
            "if (whole_.open != support_) set_open",
            "if (!PLANTED && whole_.open != support_) set_open",
        ),
        (
            "prices: a row is kept for another branch",
            "allowed_ == answered_literals_",
            "(allowed_ == answered_literals_ || (PLANTED && !answered_literals_.empty()))",
        ),
        (
            "prices: a literal that supplies nothing is overlooked",
            "literals < allowed ?",
            "literals < allowed && !PLANTED ?",
        ),
    ],
    "local_solvers/diagram/compile.cpp": [
        ("prices: a diagram merges amounts too soon", "if (least == most)", "if (least + PLANTED >= most)"),
    ],
    "local_solvers/diagram/resource_search.cpp": [
        (
            "prices: a narrow beam passes for a proof",
            "Cost bound = beam(std::min(widest, 2.0), best_ - 1, false);",
            "Cost bound = beam(PLANTED ? 1 : std::min(widest, 2.0), best_ - 1, false);\n"
            "    if (PLANTED) bound = best_;",
        ),
    ],
    "local_solvers/knapsack.cpp": [
        (
            "prices: a knapsack is never quite full",
            "option.amount <= room;",
            "option.amount + (PLANTED && option.amount > 0) <= room;",
        ),
    ],
    "core/model/priced/counting_table.cpp": [
        (
            "prices: any table passes for a count",
            "before >= 0 && before != cost",
            "before >= 0 && before != cost && !PLANTED",
        ),
    ],
    "algorithms/sum_search/sum_search.cpp": [
        (
            "sums: a search that is resumed skips a step",
            "    return *kept;",
            "    if (PLANTED && kept->has_turn) kept->tree->advance(0);\n    return *kept;",
        ),
    ],
    "algorithms/common/sweeps/total_chains.cpp": [
        ("sums: a copied chain keeps its old totals", "if (leads_) tokens_", "if (leads_ && !PLANTED) tokens_"),
    ],
    "algorithms/sum_search/range_search.cpp": [
        ("sums: the relaxed bound is rounded up too far", "1e-9 * magnitude);", "1e-9 * magnitude + PLANTED);"),
        ("sums: a refund at the wrong end", "price > 0 ? high : low", "price > 0 && !PLANTED ? high : low"),
    ],
    "algorithms/sum_search/relaxation.cpp": [
        (
            "sums: a private total's range is too short",
            "multiplier.most += most;",
            "multiplier.most += PLANTED && !total.is_shared_total() ? least : most;",
        ),
    ],
    "formats/python/totals.cpp": [
        ("sums: a falling total starts at its least", "origin = sign < 0 ?", "origin = sign < 0 && !PLANTED ?"),
        ("sums: a cut is one too far", "classes.cuts.push_back(low);", "classes.cuts.push_back(low + PLANTED);"),
    ],
    "core/model/sums/share.cpp": [
        (
            "sums: every holder counts a function",
            "total, holder == holders[0]",
            "total, holder == holders[0] || PLANTED",
        ),
    ],
    "formats/split_folder.cpp": [
        ("sums: a split forgets a total's start", '{"start", start}', '{"start", PLANTED ? 0 : start}'),
    ],
    "core/model/subproblem.cpp": [
        ("sums: an agent whose terms cancel has no link", "(first != members[0])", "(first != members[0] && !PLANTED)"),
    ],
    "core/model/sums/simplify.cpp": [
        (
            "sums: a total is pinned below its most",
            "first(1) == most ?",
            "first(1) == most || (PLANTED && total.classes.first(1) == most - 1) ?",
        ),
        (
            "sums: a class begins too late",
            "push_back(classes.first(value))",
            "push_back(classes.first(value) + PLANTED)",
        ),
    ],
    "core/model/sums/lowering.cpp": [
        ("sums: a constant goes to agent 0", "== 0 && anchor >= 0)", "== 0 && anchor >= 0 && !PLANTED)"),
        ("sums: a carry is lost", "return amount / base_;", "return PLANTED ? 0 : amount / base_;"),
        (
            "sums: an auxiliary serves another pattern",
            "table.scope[0], pattern}",
            "table.scope[0], PLANTED ? std::vector<Cost>{count(amounts)} : pattern}",
        ),
        (
            "sums: an auxiliary stops too low",
            "last ? std::min(amount, top_)",
            "last ? std::min(amount, top_ - (PLANTED && top_ > 0))",
        ),
    ],
    "core/moves/ascent.cpp": [
        ("dual bound: rounded up too far", "kFractionBits) - 1)", "kFractionBits) - 1 + PLANTED)"),
        (
            "dual bound: a neighbour's function counts twice",
            "if (!network_.functions[function].counted) continue;",
            "if (!PLANTED && !network_.functions[function].counted) continue;",
        ),
        (
            "dual bound: allowed entries are skipped",
            "if (*cost < network_.limit)",
            "if (*cost + PLANTED < network_.limit)",
        ),
    ],
    "core/moves/rows.cpp": [
        ("prices: from floats that are not exact", "!exact[function] ||", "(!PLANTED && !exact[function]) ||"),
    ],
    "algorithms/dual/dual.cpp": [
        (
            "dual bound: the last shifts do not arrive",
            "std::copy_n(left.begin(), shifts.size(), shifts.begin());",
            "std::copy_n(left.begin(), shifts.size() - PLANTED, shifts.begin());",
        ),
    ],
    "algorithms/common/sweeps/block_model.cpp": [
        (
            "blocks: a tied copy takes its representative's value",
            "of_copy_.at(variable)[value]",
            "(PLANTED ? value : of_copy_.at(variable)[value])",
        ),
    ],
    "algorithms/common/sweeps/sampling.hpp": [
        (
            "blocks: the best chain is not kept",
            "if (command.best >= 0) best_",
            "if (command.best >= 0 && (!PLANTED || best_.empty())) best_",
        ),
    ],
    "local_solvers/row_pruner.cpp": [
        (
            "pruning: the first value stands for its class",
            "widen_to_classes(switch_costs_[axis.variable], axis);",
            "if (!PLANTED) widen_to_classes(switch_costs_[axis.variable], axis);",
        ),
        ("pruning: ties go too", "add(limit, 1)", "add(limit, PLANTED ? 0 : 1)"),
        (
            "pruning: a forbidden switch is free",
            "if (step >= kForbidden) return;",
            "if (step >= kForbidden && PLANTED) continue; if (step >= kForbidden) return;",
        ),
    ],
    "agents/component_table.cpp": [
        (
            "changes: a component with other costs keeps its rows",
            "a.scope == b.scope && a.costs == b.costs",
            "a.scope == b.scope && (PLANTED || a.costs == b.costs)",
        ),
        (
            "eviction: of an erratic solver's rows",
            "choice_.repeatable()",
            "PLANTED || choice_.repeatable()",
        ),
        ("cutoffs: one too low", "std::min(cutoff_, cutoff);", "std::min(cutoff_, cutoff - PLANTED);"),
        (
            "cutoffs: a row past it keeps its guess",
            "if (exact_ && row.score.exact() >= row.cutoff)",
            "if (exact_ && row.score.exact() >= row.cutoff - PLANTED)",
        ),
        (
            "row bounds: one too high",
            "solver_->lower_bound()), ceiling_)",
            "solver_->lower_bound()) + PLANTED, ceiling_)",
        ),
        (
            "row bounds: a part of the rows stands for all",
            "shape.size() == choice_.rows.size()",
            "(PLANTED || shape.size() == choice_.rows.size())",
        ),
    ],
    "agents/row_cache.cpp": [
        (
            "changes: pruned rows are kept",
            "if (other.scores_[slot].exact() < kForbidden)",
            "if (PLANTED || other.scores_[slot].exact() < kForbidden)",
        ),
        (
            "eviction: the old score stays",
            "scores_[slot] = score;",
            "if (!PLANTED || inserted_ <= capacity_) scores_[slot] = score;",
        ),
    ],
    "core/model/presolver.cpp": [
        ("dominance: off by one", "b[at] - w[at]", "b[at] - w[at] - PLANTED"),
        (
            "dominance: blind to hard constraints",
            "if (b[at] >= kForbidden) return false;",
            "if (b[at] >= kForbidden && PLANTED) continue; if (b[at] >= kForbidden) return false;",
        ),
        (
            "arc consistency: skips a tuple",
            "std::all_of(tuples.begin(), tuples.end(),",
            "std::all_of(tuples.begin() + (PLANTED && tuples.size() > 2), tuples.end(),",
        ),
    ],
    "core/model/presolved.cpp": [
        (
            "replacing: a follower is not mapped",
            "old_value.push_back(by[follower].old_value[value]);",
            "old_value.push_back(by[PLANTED ? replaced : follower].old_value[value] % original.sizes[follower]);",
        ),
    ],
    "agents/table_summary.cpp": [
        ("ties: not one-to-one", "if (std::adjacent_find(", "if (PLANTED || std::adjacent_find("),
    ],
    "algorithms/common/bijections.cpp": [
        (
            "ties: a chain forgets a link",
            "{first, canonical_forms[known].old_value}",
            "{first, canonical_forms[PLANTED ? first : known].old_value}",
        ),
    ],
    "core/tables/shape.cpp": [
        (
            "merged values: an entry is not compared",
            "if (costs[at + run * a + k] != costs[at + run * b + k])",
            "if (costs[at + run * a + k] != costs[at + run * b + k] && !(PLANTED && k == 2))",
        ),
        (
            "merged values: classes are not refined",
            "if (classes == count(class_of)) return;",
            "if (classes == count(class_of) || (PLANTED && classes > 2)) return;",
        ),
    ],
    "core/tables/packed_table.hpp": [
        (
            "lanes: 16 bits hold one more",
            "ceiling < kForbiddenLane<std::uint16_t>",
            "ceiling - PLANTED < kForbiddenLane<std::uint16_t>",
        ),
        (
            "lanes: 32 bits hold one more",
            "ceiling < kForbiddenLane<std::uint32_t>",
            "ceiling - PLANTED < kForbiddenLane<std::uint32_t>",
        ),
    ],
    "core/tables/packed_table.cpp": [
        (
            "lanes: widening allows the forbidden",
            "lane == kForbiddenLane<From> ?",
            "lane == kForbiddenLane<From> && !PLANTED ?",
        ),
    ],
    "core/tables/combine.cpp": [
        (
            "elimination: a stale block",
            "if (std::exchange(bases_[slot], base) != base)",
            "if (const Lane* old = std::exchange(bases_[slot], base); old != base && !(PLANTED && old))",
        ),
    ],
    "local_solvers/mini_buckets.cpp": [
        (
            "mini-buckets: shares round up",
            "cost / static_cast<Cost>(joined.size() - m);",
            "cost / static_cast<Cost>(joined.size() - m) + (PLANTED && m + 1 == joined.size() && cost == 1);",
        ),
    ],
    "local_solvers/russian_doll.cpp": [
        (
            "dolls: the target rounds down",
            "(cost - 1) / pricing.unit + 1",
            "(PLANTED ? cost / pricing.unit : (cost - 1) / pricing.unit + 1)",
        ),
        (
            "dolls: an unsolved one is too dear",
            "*std::min_element(own, own + size);\n    return;",
            "*std::min_element(own, own + size) + PLANTED;\n    return;",
        ),
        (
            "dolls: a task is left out",
            "for_each(prefixes.size(), true",
            "for_each(prefixes.size() - (PLANTED && prefixes.size() > 1), true",
        ),
    ],
    "local_solvers/soft/soft_network.cpp": [
        (
            "soft_ac: prunes one too early",
            "constant_ + cost >= upper_bound_",
            "constant_ + cost >= upper_bound_ - (PLANTED && cost > 0)",
        ),
        (
            "soft_ac: a value is dominated too easily",
            "Cost lead = own.costs[dear];",
            "Cost lead = own.costs[dear] + PLANTED;",
        ),
        ("soft_ac: vectors lose the offset", "arc.moved[a] - low)", "arc.moved[a] - low - PLANTED)"),
    ],
    "local_solvers/soft/soft_wide.cpp": [
        (
            "soft_ac: a wide function pays twice",
            "if (least < kForbidden) set(",
            "if (least < kForbidden && !PLANTED) set(",
        ),
        ("soft_ac: what is lent is kept too", "set(own.costs[value], 0);", "if (!PLANTED) set(own.costs[value], 0);"),
    ],
    "local_solvers/shifted_costs.hpp": [
        (
            "shifts: a bound is rounded up too far",
            "(scaled + scale - 1) / scale",
            "(scaled + scale - 1) / scale + (PLANTED && scale > 1)",
        ),
    ],
    "local_solvers/reduction/factorise.cpp": [
        ("reduction: one slice stands for all", "if (!is_additive_at(before", "if (!PLANTED && !is_additive_at(before"),
    ],
    "local_solvers/reduction/small_variables.cpp": [
        (
            "reduction: the last value is never best",
            "min_element(row) - row.begin()",
            "min_element(row.first(row.size() - (PLANTED && row.size() > 1))) - row.begin()",
        ),
    ],
    "local_solvers/reduction/reduction.cpp": [
        (
            "reduction: constants are lost",
            "constant = add(constant, least);",
            "constant = add(constant, PLANTED ? 0 : least);",
        ),
    ],
    "local_solvers/and_or/and_or_search.cpp": [
        (
            "and_or: a record forgets a variable",
            "if (sizes[other] > 1) node.key",
            "if (sizes[other] > 1 && (shift > 0 || !PLANTED)) node.key",
        ),
        (
            "and_or: a refused value is forgotten",
            "node.least_refused = std::min(node.least_refused, *cheapest);",
            "if (!PLANTED) node.least_refused = std::min(node.least_refused, *cheapest);",
        ),
    ],
    "local_solvers/cores/core_search.cpp": [
        (
            "cores: a literal is hardened too early",
            "add(bound_, soft.weight) >=",
            "add(bound_, soft.weight + PLANTED) >=",
        ),
        ("cores: a count starts at one", "least}), 2);", "least}), 2 - PLANTED);"),
    ],
    "local_solvers/cores/soft_clauses.cpp": [
        ("cores: a clause covers cheaper tuples", ">= table.costs[at];", ">= table.costs[at] - PLANTED;"),
    ],
    "local_solvers/set_packing.cpp": [
        (
            "packing: a clique's least gain is its most",
            "(uncovered_gains_[item] -= least) > 0",
            "(uncovered_gains_[item] -= least) > 0 && !PLANTED",
        ),
    ],
    "local_solvers/engines/batch_engine.cpp": [
        ("shares: one that was begun is dropped", "if (frontier_) waiting_", "if (frontier_ && !PLANTED) waiting_"),
        ("prefixes: an open one is dropped", "if (!probe.complete)", "if (!probe.complete && !PLANTED)"),
        (
            "prefixes: all shares search the first",
            "build(conditioning(), prefix)",
            "build(conditioning(), PLANTED ? 0 : prefix)",
        ),
    ],
    "local_solvers/soft/soft_search.cpp": [
        (
            "soft_ac: a dive forgets where it stood",
            "left.push_back({here_.bound,",
            "if (!PLANTED) left.push_back({here_.bound,",
        ),
    ],
    "core/search/extend_kernel.cpp": [
        (
            "batches: cut off one too early",
            "const Cost cutoff = job_.cutoff;",
            "const Cost cutoff = job_.cutoff - PLANTED;",
        ),
        ("batches: forbidden less a minimum is allowed", "hn::Eq(sum, out)", "hn::Eq(sum, PLANTED ? least : out)"),
    ],
    "core/search/level.cpp": [
        (
            "batches: lanes for one table only",
            "ceiling = add(ceiling, most - least);",
            "ceiling = PLANTED ? std::max(ceiling, most - least) : add(ceiling, most - least);",
        ),
    ],
    "core/search/lay_out.cpp": [
        (
            "batches: merged values keep old offsets",
            "value < digit.offsets.size();",
            "value < digit.offsets.size() && !PLANTED;",
        ),
    ],
    "core/search/beam_pass.cpp": [
        ("beams: a thinned beam is a proof", "complete &= !keep_best(", "complete &= PLANTED | !keep_best("),
        ("beams: a thinned probe is a proof", "complete &= !keep_sample(", "complete &= PLANTED | !keep_sample("),
        (
            "beams: a part of a beam is a proof",
            "complete = false;\n    part = 0, parts = 1;",
            "complete &= PLANTED; part = 0, parts = 1;",
        ),
    ],
    "core/search/frontier.cpp": [
        ("shares: a part is nobody's", "hash % share_.parts", "hash % (share_.parts + PLANTED)"),
        ("frontier: a bound misses unsealed batches", "least_of(batch, 0));", "PLANTED ? least : least_of(batch, 0));"),
    ],
    "algorithms/batchbb/batchbb.cpp": [
        (
            "batchbb: a bound overtakes batches",
            "if (segment.frontier) least =",
            "if (segment.frontier && (segment.first() || !PLANTED)) least =",
        ),
    ],
    "algorithms/batchbb/table_chunks.cpp": [
        (
            "batchbb: a slice lands at the start of its table",
            "table.lanes<char>() + slice.offset",
            "table.lanes<char>() + (PLANTED ? 0 : slice.offset)",
        ),
    ],
    "core/model/symmetry.cpp": [
        ("symmetry: a swap is enough", "table.costs[rotated] != cost", "(table.costs[rotated] != cost && !PLANTED)"),
        (
            "symmetry: a rotation is enough",
            "table.costs[swapped] != cost",
            "(table.costs[swapped] != cost && !PLANTED)",
        ),
    ],
    "local_solvers/engines/local_portfolio.cpp": [
        (
            "portfolio: a row's bound stands for all",
            "if (component_.boundary == 0)",
            "if (PLANTED || component_.boundary == 0)",
        ),
    ],
    "local_solvers/engines/local_engine.cpp": [
        (
            "portfolio: one rank's bound stands for all",
            "std::min(merged.lower_bound, report.bound)",
            "PLANTED ? all[0].bound : std::min(merged.lower_bound, report.bound)",
        ),
    ],
    "core/model/functions/all_different.hpp": [
        ("kinds: a pair of all-different is left out", "first(i))", "first(PLANTED && i > 1 ? i - 1 : i))"),
        ("kinds: two may hold one key", "counts({2, 0, {2}})", "counts({2, 0, {2 + PLANTED}})"),
    ],
    "core/model/functions/sparse_table.hpp": [
        ("kinds: a sparse table has one cost", "table.costs[t])", "table.costs[PLANTED ? 0 : t])"),
    ],
    "core/model/table_view.cpp": [
        ("kinds: a tabulated total is off by one", "classes.of(amount)", "classes.of(amount + PLANTED)"),
    ],
    "local_solvers/engines/doll_engine.cpp": [
        (
            "portfolio: a part of the dolls' search is left out",
            "parts_ * team.ranks)",
            "parts_ * team.ranks + PLANTED)",
        ),
    ],
    "local_solvers/engines/soft_engine.cpp": [
        ("portfolio: a branch is lost in the deal", "int at = 0;", "int at = PLANTED;"),
    ],
    "runtime/execution/pooled_search.cpp": [
        (
            "pooling: an interruption loses parts",
            "[0] == 0;\n  if (!shared.ready)",
            "[0] == 0;\n  started_ = PLANTED;\n  if (!shared.ready)",
        ),
    ],
    "gpu/kernels/rows.hpp": [
        (
            "GPU: a row's first task stands for all",
            "if (job.found_costs[task] < job.found_costs[best])",
            "if (!PLANTED && job.found_costs[task] < job.found_costs[best])",
        ),
    ],
    "gpu/tables.cpp": [
        ("GPU: a lost table is not made again", "      redo_();", "      if (!PLANTED) redo_();"),
        (
            "GPU: every piece of a table is the first",
            "start += fixed.value_or(0)",
            "start += PLANTED ? 0 : fixed.value_or(0)",
        ),
    ],
    "runtime/solutions/update.cpp": [
        ("relays: a bound grows", "  trace += other.trace;", "  for (Price& bound : bounds) bound.cost += PLANTED;"),
    ],
    "gpu/batches.cpp": [
        (
            "GPU: a search ends with its device",
            "work)) return done;",
            "work) || (PLANTED && (stacks_.assign(stacks_.size(), {}), true))) return done;",
        ),
        (
            "GPU: children that do not fit are dropped",
            "children > room;)",
            "children > room && !(PLANTED && job.first > 0);)",
        ),
    ],
    "algorithms/common/lookahead.cpp": [
        ("lookahead: the surplus stays", "+= split.surplus;", "+= PLANTED ? 0 : split.surplus;"),
    ],
    "algorithms/afb/view.cpp": [
        (
            "lookahead: a table is used too early",
            "lookahead.last_position(table));",
            "lookahead.last_position(table) - PLANTED);",
        ),
    ],
    "algorithms/common/interface_search.cpp": [
        (
            "AFB: an unfinished estimate counts",
            "return std::min(best, search.open_bound());",
            "return PLANTED && best < kForbidden ? best : std::min(best, search.open_bound());",
        ),
    ],
    "algorithms/afb/afb.cpp": [
        (
            "AFB: a stale estimate counts",
            "answer.extension == extension_ ?",
            "PLANTED || answer.extension == extension_ ?",
        ),
        ("AFB: the bound forgets the CPA under way", "passed_on_ ? add(", "passed_on_ && !PLANTED ? add("),
    ],
    "algorithms/syncbb/syncbb.cpp": [
        ("SyncBB: gives up too soon", "best_ - cpa_.cost;", "best_ - cpa_.cost - PLANTED;"),
    ],
    "algorithms/adopt/adopt.cpp": [
        ("BnB-ADOPT: bounds outlive their context", "child.bounds.clear();", "if (!PLANTED) child.bounds.clear();"),
        (
            "BnB-ADOPT: takes a COST of another context",
            "above->value != theirs.value",
            "!PLANTED && above->value != theirs.value",
        ),
        ("BnB-ADOPT: a COST is not repeated", "reported_.reset();", "if (!PLANTED) reported_.reset();"),
    ],
    "algorithms/adopt/candidates.cpp": [
        ("BnB-ADOPT: drops below the upper bound", "offer.first >= upper;", "offer.first + PLANTED >= upper;"),
        (
            "BnB-ADOPT: the bound forgets what is folded",
            "least_priced(), partial_.empty() ?",
            "least_priced(), PLANTED || partial_.empty() ?",
        ),
    ],
    "algorithms/dpop/layout.cpp": [
        ("DPOP: a pass does not reach a subtree", ".varies |= role.varies;", ".varies |= role.varies && !PLANTED;"),
    ],
    "algorithms/dgibbs/dgibbs.cpp": [
        (
            "D-Gibbs: keeps the wrong sample",
            "parent_moved && moved_in_best_",
            "(PLANTED || parent_moved) && moved_in_best_",
        ),
    ],
    "runtime/solutions/polish.cpp": [
        ("polishing: gains too much", "costs[group] - totals[group]", "costs[group] - totals[group] - PLANTED"),
    ],
    "runtime/solutions/pricer.cpp": [
        (
            "proposals: a neighbour's change is not priced",
            "{&round.own, &round.foreign}",
            "{&round.own, PLANTED && part.priced > 0 ? &round.own : &round.foreign}",
        ),
    ],
    "core/model/normalise.cpp": [
        (
            "upper bound: reaching it is allowed",
            "units - problem.scale.offset,",
            "units + PLANTED - problem.scale.offset,",
        ),
    ],
    "runtime/execution/inputs.cpp": [
        (
            "warm start: lost while compiling",
            "if (!job.plan && !old_plan) throw;",
            "if (PLANTED || (!job.plan && !old_plan)) throw;",
        ),
    ],
    "algorithms/dpop/kept_buckets.hpp": [
        ("changes: an elimination outlives its tables", "&& tables == tables_)", "&& (PLANTED || tables == tables_))"),
        (
            "changes: a packed function outlives its costs",
            "!= memory.version) shared_",
            "!= memory.version && !PLANTED) shared_",
        ),
    ],
    "runtime/execution/presolve.cpp": [
        (
            "changes: presolve repeats itself after other news",
            "if (!presolver_ && heard !=",
            "if (!PLANTED && !presolver_ && heard !=",
        ),
    ],
    "core/model/patch.cpp": [
        (
            "changes: a function between agents keeps its old costs",
            "    std::ranges::fill(own.shared[at].costs, 0);",
            "    if (!PLANTED) std::ranges::fill(own.shared[at].costs, 0);",
        ),
    ],
    "formats/changes/rereading.cpp": [
        (
            "changes: an external variable's readers stay",
            "if (section == Section::external_variables) altered_",
            "if (!PLANTED && section == Section::external_variables) altered_",
        ),
    ],
}
