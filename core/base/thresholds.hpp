// The sizes at which a technique starts, stops or changes its ways. None may change whether an answer is right, and the
// random tester turns each of them, so that tiny problems take every path. The product itself never writes to them.
#pragma once

namespace mva::core {

/// All are doubles, so that the tester can list them in one table. Work is in nanoseconds, roughly.
struct Thresholds {
  // Threads and links
  double small_loops_alone = 1;  ///< at 0, even a loop that is not worth it goes to the threads
  double frame_bytes = 4 << 20;
  double batch_bytes = 32 << 10;    ///< of messages for one rank, at which they leave at once
  double exchange_seconds = 50e-6;  ///< a busy rank sends and fetches this often
  double stall_seconds = 0.1;       ///< an idle rank then helps to look for a deadlock
  double fan_out = 8;               ///< ranks that report to one
  double verdict_seconds = 0.02;    ///< between verdicts on proposals

  // Tables
  double few_values = 16;   ///< up to here, equal slices are found without hashing
  double short_block = 48;  ///< below this the work per block outweighs the kernel
  double good_block = 200;
  double long_block = 4096;
  double copied_entries = 1 << 25;  ///< of one block of a scattered term, for all values
  double cached_entries = 1 << 16;
  double entries_per_task = 1 << 19;
  double small_table = 4096;  ///< tables over the same variables are added up to this size
  double widest_fill = 64;    ///< a wider table could never be built, so its exact fill does not matter

  // Sums
  double plain_formula = 1 << 16;  ///< entries; a view may write a smaller function as one table
  double plain_part = 1024;        ///< entries of a part of a formula that needs no total
  double sparse_ratio = 200;       ///< of a table's entries to the values in its listed tuples, from which it is sparse
  double tabulated_copies = 2e7;   ///< entries of sums that are written as one table each, for all their agents
  double expanded_entries = 1 << 28;  ///< that a function's expansion may take for the sake of speed
  double named_part = 4096;           ///< from here on, an operand's distinct values get a variable of their own
  double listed_totals = 1 << 16;     ///< a total with more is compared with a bound without listing them
  double ordered_entries = 8e6;       ///< for adding floats in Python's order; more could hardly be solved
  double lowered_entries = 4e6;       ///< of the auxiliary variables' tables, under auto
  double many_terms = 2000;           ///< of long sums, from which auto writes only tiny sums as tables
  double single_digit = 128;          ///< values of a total that one auxiliary variable carries
  double digit_base = 16;             ///< at most, beyond that
  double subtotal_tuples = 1 << 16;   ///< of one table over all agents' subtotals

  double range_search_work = 1e5;  ///< entries that the search on totals reads between looks at the time
  double retuning_time = 4;        ///< it tunes a hurried relaxation again once it has this many times as long

  // Reading
  double long_yaml = 2e4;  ///< bytes from which libyaml is tried before yaml-cpp

  // Schedules
  double rule_entries = 4e6;     ///< of their expansions, up to which auto also has a problem's rules as tables
  double schedule_turn = 2e-3;   ///< seconds of the first round of a pool's engines
  double schedule_engines = 15;  ///< a bit for each that a pool has
  double linear_entries = 3e6;   ///< of the rows of the linear relaxation
  double joint_columns = 4096;   ///< of a table that it takes in
  double sat_clauses = 4e6;
  double totalizer_clauses = 1e6;  ///< beyond which a sum is added in binary
  double cut_rounds = 40;          ///< at the root

  // Prices
  double diagram_arcs = 3e6;     ///< a component that needs more is solved as tables
  double resource_terms = 10;    ///< from here on, a total may be left out of a diagram
  double expanded_arcs = 1e5;    ///< up to which it is put back in
  double quick_beam = 8;         ///< the width of a search for a row, until a bound needs more
  double closing_beam = 128;     ///< that of the search before dear rows are ruled out
  double knapsack_items = 4e6;   ///< in all lists of one solve
  double knapsack_arcs = 16;     ///< for each literal, from which the lists are quicker than a diagram
  double aggregates = 100;       ///< rows of the master for all components, unless it has more equations
  double explicit_pieces = 64;   ///< of a convex cost that the master is given at once
  double master_columns = 2000;  ///< beyond which idle ones are dropped
  double first_sweeps = 30;      ///< of best responses in one run
  double slow_prices = 3e8;      ///< work after which best responses do not wait for the final prices
  double ascent_rounds = 1000;   ///< at most, of the first-order method

  // Presolve
  double values_compared = 128;  ///< dominance compares every pair
  double presolve_passes = 64;
  double presolve_rounds = 32;
  double presolved_variables = 2e4;  ///< a problem with more is presolved only if it has hard constraints

  // The choice of a local solver
  double least_search_work = 1e5;  ///< elimination is taken if it costs no more than a search, or than this
  double all_rows_work = 1e13;     ///< for eliminating all rows at once
  double quick_table_work = 2e7;   ///< these two while sampling
  double quick_row_work = 2e5;
  double bits_for_mini_buckets = 24;  ///< up to here and bits_for_dolls, a search is surely short
  double bits_for_dolls = 48;

  // Local solvers
  double bits_worth_pruning = 24;
  double values_switched = 64;  ///< switch costs are quadratic in the domain
  double rivals = 256;
  double guess_sweeps = 300;  ///< at most, for the guess that starts the search of a row
  double first_mini_bucket = 256;
  double largest_mini_bucket = 1 << 22;
  double search_steps = 1024;     ///< between looks at the stop flag and the allowance
  double halved_domain = 10;      ///< soft_ac halves larger domains, since near values tend to behave alike
  double longest_dive = 1 << 14;  ///< in backtracks
  double open_bytes = 2e7;        ///< of branches that wait in order of their bounds
  double projected_tuples = 512;
  double soft_head_start = 1e-3;  ///< these three in seconds of a local portfolio
  double doll_head_start = 0;
  double shortest_turn = 5e-4;
  double shared_rows = 2000;  ///< for each rank, at the depth where they part
  double doll_density = 0.2;
  double unsolved_dolls = 0.2;     ///< as a share; the largest cost more than they prune
  double doll_resolution = 50;     ///< units of rounding that a light pair must span
  double doll_pair_range = 40000;  ///< of a 16-bit lane, for all pairs of a variable
  double doll_own_range = 20000;   ///< and for its preferences
  double bits_worth_splitting = 36;
  double doll_tasks = 32;

  // The local portfolio
  double bits_worth_reducing = 40;
  double factorised_entries = 4096;  ///< a larger table is not tried as a sum of smaller ones
  double eliminated_entries = 64;    ///< that eliminating a variable may leave, though its tables had fewer
  double lone_prover = 0;           ///< from 1: the engine at that place in local_portfolio.cpp runs alone, if it suits
  double shifting_seconds = 2e-3;   ///< of a portfolio, after which shifting costs is tried
  double shifting_gain = 0.05;      ///< of the gap, from which a search goes on with shifted costs
  double and_or_entries = 1 << 10;  ///< of one variable's sums, at first
  double and_or_records = 1 << 24;
  double and_or_patience = 1;  ///< its search may take this many times as long as larger tables would
  double core_clauses = 3e5;
  double packed_items = 4096;
  double neighbourhood_seconds = 1e-3;  ///< for the search of one, at first
  double share_work = 5e7;              ///< of a search in batches, that a rank takes at a time

  // GPUs
  double work_worth_cuda = 5e8;      ///< that a rank's CPU has done, or is about to, of the kinds that a GPU can do
  double work_worth_a_launch = 2e6;  ///< of a batch of rows, or of a search so far
  double gpu_entries = 1 << 16;      ///< of a table that is made on a GPU
  double gpu_assignments = 2048;     ///< that a search must hold to move there
  double gpu_slab = 1 << 19;
  double gpu_splits = 4096;
  double gpu_spare_rows = 2048;
  double gpu_guest_rows = 4096;   ///< a table with no more is filled in the launches of others
  double gpu_guest_steps = 4096;  ///< for which DFBnB waits for such rows
  double gpu_slice = 1 << 16;
  double gpu_launch_loads = 1 << 30;  ///< of tables, in one launch
  double gpu_lineage = 64;            ///< tables in a row that only a GPU holds
  double gpu_chunk_bytes = 64 << 20;  ///< for the rows of one launch
  double gpu_block_bytes = 16 << 20;  ///< that the pool takes from the device at a time
  double gpu_pinned_bytes = 4 << 20;
  double gpu_bytes_per_read = 1 << 16;  ///< can be copied in the time that it takes to fetch one entry

  // MVA tables
  double batch_values = 1 << 20;  ///< bounds the memory of rows that are being solved
  double bound_table = 4096;      ///< a component with more rows is bounded by one number

  // Shares of the memory that is left
  double solver_share = 0.5;  ///< these two of an agent's; the rest is for the global algorithm
  double cache_share = 0.1;
  double table_share = 0.85;    ///< of a rank's; the rest is for row caches and messages
  double message_share = 0.04;  ///< for messages that are under way

  // DPOP
  double refused_work = 1e16;  ///< of its passes: months

  // AFB
  double steps_between_pauses = 2000;
  double batches_between_pauses = 32;
  double unshared_tail = 64;  ///< items of a partial assignment that each copy has to itself
  double estimate_steps = 400;
  double estimate_finds = 8;
  double matched_entries = 512;
  double summed_table = 1 << 14;  ///< up to this size, the sum of a mini-bucket is stored
  double largest_shift = 1LL << 36;

  // BnB-ADOPT
  double dives_per_choice = 32;  ///< after these, an agent takes any values that are good enough

  // Search in batches
  double word_bits = 32;
  double tile_side = 32;         ///< entries that are read or written in a row when a table's axes are reordered
  double scattered_rows = 3000;  ///< that a level extends before it lays out any table
  double batch_rows = 4096;
  double probe_rows = 256;
  double first_beam = 48;
  double first_entries = 1 << 14;  ///< of one variable's sums
  double search_dread = 1;         ///< multiplies the forecast of a search
  double conditioning_dread = 1;   ///< multiplies the work of tables for each prefix, and of their search
  double growths_before_conditioning = 1;
  double most_prefixes = 4096;
  double slice_bytes = 1 << 17;  ///< of a table on its way to another rank
  double window_rows = 1 << 20;  ///< assignments that may be under way from one rank to the next agent

  // Local search
  double joint_rows = 1024;  ///< an agent tries this many combinations of its interface values at once
  double opened_work = 3e8;  ///< of all agents, for the MVA rows that sweeps use in place of private variables
  double opened_entries = 1 << 12;
  double copied_quads = 1 << 16;  ///< of one function, for one of its variables
  double tagged_values = 64;
  double coloured_variables = 2e4;  ///< from here on, agents move by colour and not in turn
  double chunk_uses = 4000;         ///< that a thread takes at a time
  double calibration_sweeps = 96;   ///< of the first cooling, which finds the temperatures that matter
  double publishing_sweeps = 600;   ///< between solutions that go to rank 0
  double move_entries = 256;        ///< of a sum in a large move
  double short_sums = 1LL << 45;    ///< of the dual bound, which fit 64 bits with their fraction
  double block_fan_out = 8;         ///< blocks that report to one

  // auto
  double quick_work = 3e8;
  double small_work = 3e7;       ///< beyond this, a search is tried before elimination
  double reachable_work = 3e11;  ///< without a time limit; DPOP is not chosen for more
  double trial_seconds = 2;
  double first_seconds = 0.05;   ///< of local search in its first turn
  double pricing_seconds = 0.1;  ///< of the first turn of prices, for each thousand variables
  double many_variables = 5000;  ///< from here on, a first solution comes before any planning
  double pooled_table = 1e5;     ///< entries; an agent with a larger MVA table gives a pool its functions
};

inline constinit Thresholds thresholds;

}  // namespace mva::core
