/* The board's clock. On every tick the four outputs change together and the inputs are read. */
#pragma once
#include <stdbool.h>
#include "protocol.h"

void stream_start(void);

/* Empties the buffer, for a new host. */
void stream_forget(void);

uint32_t stream_now(void);

/* Each sample plays at its own tick or not at all, so a late one can never be a wrong one. */
void stream_schedule(uint32_t first_tick, const output_tick *ticks, uint8_t count);

/* Fills in the ticks, the supply and the count of missed ticks, once enough have passed. */
bool stream_take_report(report_body *report);
