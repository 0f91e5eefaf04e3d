# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands' pictures. Importing any of these modules loads Matplotlib."""
