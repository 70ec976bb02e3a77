/* The name under which ASA's own drivers include its interface. */
#include "asa.h"
