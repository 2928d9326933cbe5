/* A Modbus TCP server on libmodbus, on loopback, for one client at a time. Every unit holds float32 values
 * (high word first) that are new at each read: a level of their own, with noise.
 * With a PULSE in milliseconds, the first value of unit 1 jumps by 100 for every other such period.
 *
 * usage: plant PORT PULSE
 */
#include <modbus/modbus.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static float noise(void) {
    return (float)(drand48() + drand48() + drand48() + drand48() - 2) * 0.2f;
}

static int is_high(long pulse) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return pulse && (now.tv_sec * 1000 + now.tv_nsec / 1000000) / pulse % 2;
}

int main(int count, char **words) {
    if (count != 3) return 2;
    modbus_t *link = modbus_new_tcp("127.0.0.1", atoi(words[1]));
    modbus_mapping_t *map = modbus_mapping_new(0, 0, 65536, 0);
    int listener = modbus_tcp_listen(link, 4), length;
    uint8_t request[MODBUS_TCP_MAX_ADU_LENGTH];
    while (listener >= 0 && modbus_tcp_accept(link, &listener) >= 0) {
        while ((length = modbus_receive(link, request)) > 0) {
            int first = request[8] << 8 | request[9], end = first + (request[10] << 8 | request[11]);
            for (int at = first; at + 1 < end && at + 1 < 65536; at += 2) {
                float value = 300 + at / 2 % 200 + noise();
                uint32_t bits;
                if (at == 0 && request[6] == 1 && is_high(atol(words[2]))) value += 100;
                memcpy(&bits, &value, sizeof bits);
                map->tab_registers[at] = bits >> 16;
                map->tab_registers[at + 1] = bits & 0xffff;
            }
            modbus_reply(link, request, length, map);
        }
        modbus_close(link);
    }
    return 1;
}
