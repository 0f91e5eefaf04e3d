# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading the documents that users write, and writing files safely."""
