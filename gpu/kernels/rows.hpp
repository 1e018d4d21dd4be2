// DFBnB and Gibbs on the rows of MVA tables. One launch serves many components: each has a job, and some of the blocks.
#pragma once

#include <cstring>

#include "local_solvers/boltzmann.hpp"
#include "local_solvers/depth_first.hpp"

namespace mva::core::gpu {

/// FlatTables in one piece of memory, so that it is uploaded, and copied to shared memory, in one go.
struct Image {
  const std::int64_t* words;
  std::int64_t word_count;
  int boundary;
  int variables;
  int largest_size;
  int first_term;  // these are offsets in words; the sizes come first
  int terms;
  int axes;
  int entries;

  MVA_HOST_DEVICE FlatView view(const std::int64_t* at) const {
    return {boundary,
            variables,
            largest_size,
            reinterpret_cast<const int*>(at),
            reinterpret_cast<const int*>(at + first_term),
            reinterpret_cast<const FlatTerm*>(at + terms),
            reinterpret_cast<const FlatAxis*>(at + axes),
            at + entries};
  }
};

/// One thread's array, interleaved with those of the other threads so that neighbours touch neighbouring memory.
template <class T>
struct Strided {
  T* first;
  int stride;
  MVA_HOST_DEVICE T& operator[](int i) const { return first[std::int64_t{i} * stride]; }
};

/// A task is one row with its first `fixed` private variables set to one of `splits` combinations.
struct SearchJob {
  Image image;
  int tasks;
  int splits;
  int fixed;
  const Value* rows;
  Cost* targets;  ///< by row; its tasks lower it
  int* depths;    ///< by task; negative when it is done
  Cost* found_costs;
  Value* found;
  Value* values;
  Cost* children;
  Value* answers;  ///< by row: whether it is solved, whether it was improved, and then its private values
};

/// A block's job, and its number among that job's blocks.
struct Place {
  int job;
  int block;
};

struct SearchRows {
  const SearchJob* jobs;
  const Place* places;
  bool first_slice;
  int steps;
  std::uint64_t* open_tasks;  ///< of the first job, and of the others; the host reads nothing else until the end
};

/// After the last slice, with the same blocks: picks each row's best task.
struct GatherRows {
  const SearchJob* jobs;
  const Place* places;
};

template <class Block>
MVA_HOST_DEVICE void run_kernel(const Block& block, const SearchRows& launch) {
  struct Incumbent {
    const Block& block;
    const SearchJob& job;
    int task;
    Cost* target;
    MVA_HOST_DEVICE Cost bound() const { return block.load(target); }
    MVA_HOST_DEVICE void improve(Cost cost, const Strided<Value>& values) const {
      const int privates = job.image.variables - job.image.boundary;
      for (int i = 0; i < privates; ++i) job.found[std::int64_t{task} * privates + i] = values[job.image.boundary + i];
      job.found_costs[task] = cost;
      block.store_min(target, cost);
    }
  };
  const Place place = launch.places[block.index()];
  const SearchJob& job = launch.jobs[place.job];
  const int task = place.block * block.threads() + block.thread();
  if (task >= job.tasks) return;
  const int row = task / job.splits;
  const FlatView flat = job.image.view(job.image.words);
  DepthFirst<Strided<Value>, Strided<Cost>> depth_first{flat,
                                                        {job.values + task, job.tasks},
                                                        {job.children + task, job.tasks},
                                                        job.fixed,
                                                        launch.first_slice ? 0 : job.depths[task]};
  if (launch.first_slice) {
    for (int v = 0; v < flat.boundary; ++v) depth_first.values[v] = job.rows[std::int64_t{row} * flat.boundary + v];
    for (int v = flat.boundary, rest = task % job.splits; v < flat.boundary + job.fixed; rest /= flat.sizes[v++])
      depth_first.values[v] = rest % flat.sizes[v];
    job.found_costs[task] = kForbidden;
    depth_first.start();
  }
  Incumbent incumbent{block, job, task, job.targets + row};
  depth_first.advance(incumbent, launch.steps);
  job.depths[task] = depth_first.depth;
  if (depth_first.depth >= 0) block.fetch_add(launch.open_tasks + (place.job == 0 ? 0 : 1), 1);
}

template <class Block>
MVA_HOST_DEVICE void run_kernel(const Block& block, const GatherRows& launch) {
  const Place place = launch.places[block.index()];
  const SearchJob& job = launch.jobs[place.job];
  const int row = place.block * block.threads() + block.thread();
  if (row >= job.tasks / job.splits) return;
  const int privates = job.image.variables - job.image.boundary;
  int best = row * job.splits;
  bool solved = true;
  for (int task = best; task < (row + 1) * job.splits; ++task) {
    if (job.found_costs[task] < job.found_costs[best]) best = task;
    solved = solved && job.depths[task] < 0;
  }
  const bool improved = job.found_costs[best] < kForbidden;
  Value* const answer = job.answers + std::int64_t{row} * (privates + 2);
  answer[0] = solved ? 1 : 0;
  answer[1] = improved ? 1 : 0;
  for (int i = 0; i < privates; ++i) answer[2 + i] = improved ? job.found[std::int64_t{best} * privates + i] : 0;
}

/// A run is one chain of one row, and takes a group of `lanes` threads.
struct SampleJob {
  Image image;
  std::uint64_t key;
  int chains;
  int sweeps;
  int runs;
  int lanes;
  bool samples_shared;
  bool graph_shared;
  const std::int64_t* penalties;
  const double* coldness;
  const Value* rows;
  Value* found;
  std::int64_t* states;  ///< for a whole number of blocks; they last from slice to slice

  /// A state is: energy, best energy, an energy and a weight per value, and the sample.
  MVA_HOST_DEVICE std::int64_t state_words() const {
    return 2 + 2 * std::int64_t{image.largest_size} + (image.variables + 1) / 2;
  }
};

struct SampleRows {
  const SampleJob* jobs;
  const Place* places;
  int first_sweep;
  int end_sweep;
};

/// Copies bytes, since the words hold values of several types.
MVA_HOST_DEVICE inline void copy_words(std::int64_t* to, const std::int64_t* from, std::int64_t count, int first,
                                       int step) {
  for (std::int64_t i = first; i < count; i += step) memcpy(to + i, from + i, sizeof(std::int64_t));
}

template <class Block>
MVA_HOST_DEVICE void run_kernel(const Block& block, const SampleRows& launch) {
  const Place place = launch.places[block.index()];
  const SampleJob& job = launch.jobs[place.job];
  const int first_sweep = launch.first_sweep;
  const int end_sweep = launch.end_sweep < job.sweeps ? launch.end_sweep : job.sweeps;
  if (first_sweep >= end_sweep) return;
  const int groups = block.threads() / job.lanes;
  const int group = block.thread() / job.lanes;
  const int lane = block.thread() % job.lanes;
  const std::int64_t run = std::int64_t{place.block} * groups + group;
  // Every group of a block must reach the barriers, so spare ones repeat the first row, and write nothing.
  const bool spare = run >= job.runs;
  const int chain = static_cast<int>(run % job.chains);
  const std::int64_t row = spare ? 0 : run / job.chains;

  std::int64_t* const lasting = job.states + run * job.state_words();
  std::int64_t* const state = job.samples_shared ? block.shared() + group * job.state_words() : lasting;
  std::int64_t* const graph = block.shared() + (job.samples_shared ? groups * job.state_words() : 0);
  if (job.graph_shared) copy_words(graph, job.image.words, job.image.word_count, block.thread(), block.threads());
  if (job.samples_shared && first_sweep > 0) copy_words(state, lasting, job.state_words(), lane, job.lanes);
  block.sync();

  const FlatView flat = job.image.view(job.graph_shared ? graph : job.image.words);
  std::int64_t* const energies = state + 2;
  std::int64_t* const weights = energies + flat.largest_size;
  auto* const values = reinterpret_cast<Value*>(weights + flat.largest_size);
  const int privates = flat.variables - flat.boundary;
  const Value* const fixed = job.rows + row * flat.boundary;
  Random random(chain_key(job.key, fixed, flat.boundary, chain),
                first_sweep == 0 ? 0 : (first_sweep + std::uint64_t{1}) * privates);
  if (lane == 0 && first_sweep == 0) {
    state[0] = 0;
    state[1] = INT64_MAX;
    for (int v = 0; v < flat.variables; ++v) values[v] = v < flat.boundary ? fixed[v] : random.below(flat.sizes[v]);
  }
  block.sync_group();

  const std::int64_t penalty = job.penalties[chain % 2];
  for (int sweep = first_sweep; sweep < end_sweep; ++sweep) {
    const double coldness = job.coldness[chain % 2 * job.sweeps + sweep];
    for (int own = 0; own < privates; ++own) {
      const int size = flat.sizes[flat.boundary + own];
      std::int64_t least = INT64_MAX;
      for (Value value = lane; value < size; value += job.lanes) {
        std::int64_t energy = 0;
        for (int term = flat.first_term[own]; term < flat.first_term[own + 1]; ++term)
          energy += flat.row_of(term, values)[value];
        energies[value] = energy;
        least = felt(energy, penalty) < least ? felt(energy, penalty) : least;
      }
      least = block.group_min(least, job.lanes);
      std::int64_t total = 0;
      for (Value value = lane; value < size; value += job.lanes)
        total += weights[value] = weight(felt(energies[value], penalty) - least, coldness);
      total = block.group_sum(total, job.lanes);
      block.sync_group();
      if (lane == 0) {
        const Value now = pick(weights, total, random.next());
        state[0] += energies[now] - energies[values[flat.boundary + own]];
        values[flat.boundary + own] = now;
      }
      block.sync_group();
    }
    if (lane == 0 && !spare && state[0] < state[1]) {
      state[1] = state[0];
      for (int own = 0; own < privates; ++own) job.found[run * privates + own] = values[flat.boundary + own];
    }
  }
  block.sync_group();
  if (job.samples_shared) copy_words(lasting, state, job.state_words(), lane, job.lanes);
}

}  // namespace mva::core::gpu
