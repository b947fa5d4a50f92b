CFLAGS = -std=c99 -O2 -Wall -Wextra

controller: controller.c gaitrig_link.h
	$(CC) $(CFLAGS) controller.c -o $@
