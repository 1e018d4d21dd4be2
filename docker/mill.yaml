# The third party of compose.parties.yaml, beside those of configs/parties/. It grinds for one hour, and likes that late.
party: mill
variables:
  grinding: {domain: hour, cost_function: 2 * (3 - grinding)}
contributions:
  load: 4 * (grinding == index)
