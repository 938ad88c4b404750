// marked lines only
#include "header_functions.h"
#include "header_called.h"
