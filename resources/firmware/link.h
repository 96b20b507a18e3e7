/* Checksummed, numbered frames over the UART. Call these from the main loop only. */
#pragma once
#include <stdbool.h>
#include "protocol.h"

extern uint16_t link_bad_frames, link_lost_frames;

void link_start(void);

/* The next whole, undamaged message and the size of its body; NULL if there is none yet. */
const message *link_receive(uint8_t *body_size);

/* Never waits: with no room the frame is dropped, and the host sees a gap in the numbers. */
void link_send(uint8_t type, const void *body, uint8_t body_size);
