/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef CFA_SERDEV_H
#define CFA_SERDEV_H

#if IS_ENABLED(CONFIG_CRYSTALFONTZ_SERDEV)
int cfa_serdev_init(void);
void cfa_serdev_exit(void);
#else
static inline int cfa_serdev_init(void) { return 0; }
static inline void cfa_serdev_exit(void) { }
#endif

#endif
