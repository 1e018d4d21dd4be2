#pragma once
#include <cstdio>
#include <cstdlib>
#define KNOB(name, fallback) [] { static const double value = getenv(name) ? atof(getenv(name)) : (fallback); return value; }()
