/* The functions and constants of formulas. */
#ifndef FS_IO_FUNCTIONS_H
#define FS_IO_FUNCTIONS_H

#include <muParserDLL.h>

void fs_define_functions(muParserHandle_t parser);

#endif
