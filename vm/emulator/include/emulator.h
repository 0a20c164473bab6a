/* libemulator: TON's emulator interface, served by fift-test's virtual machine.
 *
 * A "bag" is a bag of cells with one root, in padded standard base64. Text ends with a zero byte.
 *
 * Failures. A null or spoiled argument, or a handle of the wrong kind, gives false, NULL, or the reply
 * {"success": false, "error": "...", "external_not_accepted": false}. A setter that fails changes nothing.
 *
 * Threads. Any thread may use or destroy any handle. Different handles run at once; calls on one handle take turns.
 *
 * Memory. No argument is kept after a call. Give each returned string to string_destroy() or free(). Every destroy
 * function accepts NULL.
 *
 * Verbosity of vm_log. 0: the fast path, which tells only how a failed run ended. 1: each instruction. 2: and its
 * place. 3: and the gas left. 4: and the stack. 5: with whole cells on it.
 */
#ifndef FIFT_TEST_EMULATOR_H
#define FIFT_TEST_EMULATOR_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* ---- The library ---- */

/* At 0 the library is silent. From 1, the default, to 1024 it writes why it returns false or NULL to standard error. */
bool emulator_set_verbosity_level(int level);

/* JSON. emulatorLibCommitHash and emulatorLibCommitDate name the revision of TON whose results this library gives, and
 * implementation names the library itself. */
const char *emulator_version(void);

void string_destroy(const char *string);

/* Reads the dictionary of configuration parameters once, for any number of emulators. It must hold parameter 0. */
void *emulator_config_create(const char *config_bag);

/* Emulators that were given this configuration keep working. */
void emulator_config_destroy(void *config);

/* ---- Transactions, for global versions 9 to 15 ---- */

void *transaction_emulator_create(const char *config_bag, int verbosity);
void transaction_emulator_destroy(void *emulator);

/* 0, the default, stands for the clock's time. */
bool transaction_emulator_set_unixtime(void *emulator, uint32_t unixtime);

/* 0, the default, stands for the block after the account's last transaction. */
bool transaction_emulator_set_lt(void *emulator, uint64_t lt);

/* 64 hexadecimal digits. All zeros, the default, are replaced by a random seed at the next transaction. */
bool transaction_emulator_set_rand_seed(void *emulator, const char *seed);

/* Whether every signature check succeeds. */
bool transaction_emulator_set_ignore_chksig(void *emulator, bool ignore);

bool transaction_emulator_set_config(void *emulator, const char *config_bag);
bool transaction_emulator_set_config_object(void *emulator, void *config);

/* The root of a dictionary from hashes to references to libraries. NULL changes nothing. */
bool transaction_emulator_set_libs(void *emulator, const char *libraries_bag);

/* Whether DUMP, DUMPSTK and STRDUMP write "#DEBUG#" lines to vm_log. */
bool transaction_emulator_set_debug_enabled(void *emulator, bool enabled);

/* A VmStackValue for entry 13 of c7: a tuple, or null. NULL changes nothing. */
bool transaction_emulator_set_prev_blocks_info(void *emulator, const char *blocks_bag);

/* Delivers an internal or external Message to a ShardAccount. The reply is JSON:
 *   {"success": true, "transaction": bag, "shard_account": bag, "vm_log": text, "actions": bag or null,
 *    "elapsed_time": seconds}
 * or, for an external message that the account does not accept:
 *   {"success": false, "error": text, "external_not_accepted": true, "vm_log": text, "vm_exit_code": number,
 *    "elapsed_time": seconds} */
const char *transaction_emulator_emulate_transaction(void *emulator, const char *shard_account_bag,
                                                     const char *message_bag);

/* The same for the transaction at the start of a block, or if is_tock the one at its end. */
const char *transaction_emulator_emulate_tick_tock_transaction(void *emulator, const char *shard_account_bag,
                                                               bool is_tock);

/* ---- One contract's code, outside any transaction ---- */

void *tvm_emulator_create(const char *code_bag, const char *data_bag, int verbosity);
void tvm_emulator_destroy(void *emulator);

/* The root of a dictionary from hashes to references to libraries. A run may load eight of them. */
bool tvm_emulator_set_libraries(void *emulator, const char *libraries_bag);

/* The address is workchain:hex or EQ..., and the seed is 64 hexadecimal digits. A NULL configuration keeps the earlier
 * one. Without any, the global version is the latest. */
bool tvm_emulator_set_c7(void *emulator, const char *address, uint32_t unixtime, uint64_t balance, const char *seed,
                         const char *config_bag);

/* "id=amount id=amount ...", in decimal. */
bool tvm_emulator_set_extra_currencies(void *emulator, const char *currencies);

bool tvm_emulator_set_config_object(void *emulator, void *config);
bool tvm_emulator_set_prev_blocks_info(void *emulator, const char *blocks_bag);
bool tvm_emulator_set_debug_enabled(void *emulator, bool enabled);

/* ACCEPT can raise this limit without bound. If none is set, a get-method has 1,000,000 gas; an internal message has
 * 1,000 for each nanoton, an external one has a credit of 10,000, and ACCEPT gives either 1,000,000. */
bool tvm_emulator_set_gas_limit(void *emulator, int64_t gas_limit);

/* Runs a get-method on the arguments in a VmStack. The reply is JSON:
 *   {"success": true, "stack": bag, "gas_used": "decimal", "vm_exit_code": number, "vm_log": text,
 *    "missing_library": "hex" or null} */
const char *tvm_emulator_run_get_method(void *emulator, int method_id, const char *stack_bag);

/* Runs the code on a message with this body. The emulator keeps the new data; actions are not carried out.
 *   {"success": true, "gas_used": "decimal", "vm_exit_code": number, "vm_log": text, "missing_library": "hex" or null,
 *    "accepted": boolean, "actions": bag or null, "new_code": bag, "new_data": bag} */
const char *tvm_emulator_send_external_message(void *emulator, const char *body_bag);
const char *tvm_emulator_send_internal_message(void *emulator, const char *body_bag, uint64_t nanotons);

/* ---- A get-method in one call ---- */

/* The request is len bytes of a bag of cells, not base64. Its root holds the method's number in 32 bits, and refers to
 * the code, the data, the arguments as a VmStack, and a cell with two references: a VmStack with c7 on top, and the
 * dictionary of libraries.
 *
 * The result is a uint32_t, and then so many bytes of a bag of cells. Its root holds the exit code in 32 bits and the
 * gas used in 64, and refers to the final VmStack. */
const char *tvm_emulator_emulate_run_method(uint32_t len, const char *request, int64_t gas_limit);

typedef struct {
  const char *response; /* As above. After a failure, both fields are NULL. */
  const char *log;      /* At verbosity 1. */
} run_method_detailed_result;

/* Returns a run_method_detailed_result, never NULL. */
void *tvm_emulator_emulate_run_method_detailed(uint32_t len, const char *request, int64_t gas_limit);

/* Frees the result and both its fields. */
void run_method_detailed_result_destroy(void *result);

#ifdef __cplusplus
}
#endif

#endif
