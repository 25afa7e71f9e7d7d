// The whole C++ API. For C, and for other languages, see hectare.h.
#pragma once

#include <hectare/database.hpp>
#include <hectare/logging.hpp>
#include <hectare/operations.hpp>
#include <hectare/relations.hpp>
