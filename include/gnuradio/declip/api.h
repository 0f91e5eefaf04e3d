// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/attributes.h>

#ifdef gnuradio_declip_EXPORTS
#define DECLIP_API __GR_ATTR_EXPORT
#else
#define DECLIP_API __GR_ATTR_IMPORT
#endif
