#include "lp/linear_program.hpp"

#include <Clp_C_Interface.h>
#include <dlfcn.h>

#include <cmath>
#include <string>

#include "base/files.hpp"
#include "mva/error.hpp"

namespace mva::core {
namespace {

constexpr int kBasic = 1;

/// A wheel has its own copy, which a small library beside the module links to.
void* load_clp() {
  Dl_info self{};
  ::dladdr(reinterpret_cast<void*>(&load_clp), &self);
  void* library = ::dlopen(beside(self.dli_fname, "./libmva-clp.so.0").c_str(), RTLD_NOW);
  if (library == nullptr) library = ::dlopen(MVA_CLP_NAME, RTLD_NOW);
  if (library == nullptr) {
    throw RunError(std::string("the LP library CLP cannot be loaded (") + ::dlerror() +
                   "); on Debian or Ubuntu, run 'sudo apt-get install coinor-libclp1'");
  }
  return library;
}

void* find_in_clp(const char* name) {
  static void* const library = load_clp();
  void* function = ::dlsym(library, name);
  if (function == nullptr) throw RunError(std::string("the LP library CLP is too old: it lacks ") + name);
  return function;
}

}  // namespace

#define MVA_CLP(name)                                                                     \
  [] {                                                                                    \
    static const auto function = reinterpret_cast<decltype(&(name))>(find_in_clp(#name)); \
    return function;                                                                      \
  }()

LinearProgram::LinearProgram(std::span<const double> right_sides)
    : model_(MVA_CLP(Clp_newModel)(), MVA_CLP(Clp_deleteModel)), rows_(count(right_sides)) {
  MVA_CLP(Clp_setLogLevel)(model_.get(), 0);
  MVA_CLP(Clp_scaling)(model_.get(), 0);  // it would be redone at every solve
  MVA_CLP(Clp_loadProblem)
  (model_.get(), 0, rows_, starts_.data(), nullptr, nullptr, nullptr, nullptr, nullptr, right_sides.data(),
   right_sides.data());
}

int LinearProgram::add_column(double cost, double most, std::span<const Entry> entries) {
  for (const auto& [row, coefficient] : entries) {
    new_rows_.push_back(row);
    new_coefficients_.push_back(coefficient);
  }
  starts_.push_back(count(new_rows_));
  costs_.push_back(cost);
  most_.push_back(most);
  return count(costs_) - 1;
}

void LinearProgram::add_row(double least, double most, std::span<const Entry> entries) {
  for (const auto& [column, coefficient] : entries) {
    new_columns_.push_back(column);
    row_coefficients_.push_back(coefficient);
  }
  row_starts_.push_back(count(new_columns_));
  row_least_.push_back(least);
  row_most_.push_back(most);
}

void LinearProgram::flush() {
  if (starts_.size() > 1) {
    MVA_CLP(Clp_addColumns)
    (model_.get(), count(starts_) - 1, nullptr, nullptr, nullptr, starts_.data(), new_rows_.data(),
     new_coefficients_.data());
    starts_.resize(1);
    new_rows_.clear();
    new_coefficients_.clear();
  }
  if (row_least_.empty()) return;
  MVA_CLP(Clp_addRows)
  (model_.get(), count(row_least_), row_least_.data(), row_most_.data(), row_starts_.data(), new_columns_.data(),
   row_coefficients_.data());
  rows_ += count(row_least_);
  row_starts_.resize(1);
  new_columns_.clear();
  for (std::vector<double>* list : {&row_coefficients_, &row_least_, &row_most_}) list->clear();
}

void LinearProgram::remove_rows(std::span<const int> rows) {
  flush();
  MVA_CLP(Clp_deleteRows)(model_.get(), count(rows), rows.data());
  rows_ -= count(rows);
}

void LinearProgram::remove_columns(std::span<const int> columns) {
  flush();
  MVA_CLP(Clp_deleteColumns)(model_.get(), count(columns), columns.data());
  for (const int column : columns) costs_[column] = most_[column] = NAN;
  for (std::vector<double>* list : {&costs_, &most_}) std::erase_if(*list, [](double x) { return std::isnan(x); });
}

void LinearProgram::prepare(int pivots) {
  flush();
  MVA_CLP(Clp_chgObjCoefficients)(model_.get(), costs_.data());
  MVA_CLP(Clp_chgColumnUpper)(model_.get(), most_.data());
  MVA_CLP(Clp_setMaximumIterations)(model_.get(), pivots);
}

LinearProgram::Status LinearProgram::conclude() {
  constexpr int kOptimal = 0;
  constexpr int kAtLimit = 3;
  const double size = MVA_CLP(Clp_getNumElements)(model_.get()) + 20.0 * rows_;
  work_ += 5e4 + size * (20 + pivots());
  const int status = MVA_CLP(Clp_status)(model_.get());
  return status == kOptimal ? Status::optimal : status == kAtLimit ? Status::unfinished : Status::failed;
}

LinearProgram::Status LinearProgram::solve(int pivots) {
  prepare(pivots);
  MVA_CLP(Clp_primal)(model_.get(), 0);
  return conclude();
}

LinearProgram::Status LinearProgram::solve_dual(int pivots, double cutoff) {
  prepare(pivots);
  MVA_CLP(Clp_setDualObjectiveLimit)(model_.get(), cutoff);
  MVA_CLP(Clp_dual)(model_.get(), 0);
  return conclude();
}

LinearProgram::Basis LinearProgram::basis() const {
  const unsigned char* statuses = MVA_CLP(Clp_statusArray)(model_.get());
  return {statuses, statuses + values().size() + rows_};
}

void LinearProgram::set_basis(Basis basis) {
  flush();
  basis.resize(costs_.size() + rows_, kBasic);
  MVA_CLP(Clp_copyinStatus)(model_.get(), basis.data());
}

int LinearProgram::pivots() const {
  return MVA_CLP(Clp_numberIterations)(model_.get());
}

bool LinearProgram::is_slack(int row) const {
  return MVA_CLP(Clp_getRowStatus)(model_.get(), row) == kBasic;
}

double LinearProgram::objective() const {
  return MVA_CLP(Clp_objectiveValue)(model_.get());
}

std::span<const double> LinearProgram::values() const {
  return {MVA_CLP(Clp_getColSolution)(model_.get()),
          static_cast<std::size_t>(MVA_CLP(Clp_numberColumns)(model_.get()))};
}

std::span<const double> LinearProgram::duals() const {
  return {MVA_CLP(Clp_getRowPrice)(model_.get()), static_cast<std::size_t>(rows_)};
}

std::span<const double> LinearProgram::reduced_costs() const {
  return {MVA_CLP(Clp_getReducedCost)(model_.get()), values().size()};
}

bool LinearProgram::is_basic(int column) const {
  return MVA_CLP(Clp_getColumnStatus)(model_.get(), column) == kBasic;
}

}  // namespace mva::core
