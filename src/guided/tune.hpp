#pragma once
#include <cstdlib>
#define P(name, value) ([] { static const double v = std::getenv(name) ? std::atof(std::getenv(name)) : (value); return v; }())
#define PF(name, value) static_cast<float>(P(name, value))
