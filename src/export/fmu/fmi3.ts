/** The functions of FMI 3.0. */
import { COMMON, entriesOf, functionOf, headersOf, noneOf, savingIn, unsupported } from './api.js';

const OWN_TYPES = `
#include <stdbool.h>
#include <stdint.h>
typedef enum { fmi3OK, fmi3Warning, fmi3Discard, fmi3Error, fmi3Fatal } fmi3Status;
typedef int fmi3DependencyKind, fmi3IntervalQualifier;
typedef void (*fmi3LogMessageCallback)(void *, fmi3Status, const char *, const char *);
typedef void (*fmi3IntermediateUpdateCallback)(void), (*fmi3ClockUpdateCallback)(void);
typedef void (*fmi3LockPreemptionCallback)(void), (*fmi3UnlockPreemptionCallback)(void);`;

const COMPLAIN = `static void complain(struct instance *self, const char *message) {
  const fmi3LogMessageCallback logger = (fmi3LogMessageCallback)self->logger;
  if (logger) logger(self->environment, fmi3Error, "logStatusError", message);
}`;

const REFERENCES = 'const uint32_t *references, size_t count';
const OTHER_TYPES = {
  ...Object.fromEntries(
    [8, 16, 32, 64].flatMap((bits) => [
      [`Int${bits}`, `int${bits}_t`],
      [`UInt${bits}`, `uint${bits}_t`],
    ]),
  ),
  Float32: 'float',
  Boolean: 'bool',
  String: 'const char *',
};
const DIRECTION = `${REFERENCES}, const uint32_t *knowns, size_t known_count, const double *seed, size_t seed_count, double *values, size_t room`;
const FRACTION = 'uint64_t *counters, uint64_t *resolutions';

const instantiating = (kind: string, flags: string, callbacks: string, isSupported = true) =>
  functionOf(
    `void *fmi3Instantiate${kind}`,
    `const char *name, const char *token, const char *resources, bool is_visible, bool is_logging${flags}, void *environment, fmi3LogMessageCallback logger${callbacks}`,
    [
      isSupported
        ? 'return instance_of(name, token, environment, (void (*)(void))logger);'
        : 'return NULL;',
    ],
  );

export const FMI3 = [
  headersOf('fmi3', OWN_TYPES),
  COMPLAIN,
  functionOf('const char *fmi3GetVersion', 'void', ['return "3.0";']),
  instantiating('ModelExchange', '', ''),
  instantiating(
    'CoSimulation',
    ', bool uses_events, bool may_return_early, const uint32_t *references, size_t count',
    ', fmi3IntermediateUpdateCallback update',
  ),
  instantiating(
    'ScheduledExecution',
    '',
    ', fmi3ClockUpdateCallback update, fmi3LockPreemptionCallback lock, fmi3UnlockPreemptionCallback unlock',
    false,
  ),
  functionOf('void fmi3FreeInstance', 'void *instance', ['discard(instance);']),
  ...entriesOf('fmi3', [
    ...COMMON,
    ...savingIn('uint8_t', 'FMUState', 'Deserialize'),
    ['SetDebugLogging', 'bool is_on, size_t count, const char *const *categories', '1'],
    [
      'EnterInitializationMode',
      'bool has_tolerance, double tolerance, double start, bool has_stop, double stop',
      'set_up(self, has_tolerance, tolerance, start, has_stop ? stop : start);',
      '1',
    ],
    [
      'GetFloat64',
      `${REFERENCES}, double *values, size_t room`,
      'get_values(self, references, count, values, room)',
    ],
    [
      'SetFloat64',
      `${REFERENCES}, const double *values, size_t room`,
      'set_values(self, references, count, values, room)',
    ],
    ...Object.entries(OTHER_TYPES).flatMap(([name, type]) => [
      noneOf(`Get${name}`, `${REFERENCES}, ${type} *values, size_t room`),
      noneOf(`Set${name}`, `${REFERENCES}, ${type} const *values, size_t room`),
    ]),
    noneOf('GetBinary', `${REFERENCES}, size_t *sizes, const uint8_t **values, size_t room`),
    noneOf(
      'SetBinary',
      `${REFERENCES}, const size_t *sizes, const uint8_t *const *values, size_t room`,
    ),
    noneOf('GetClock', `${REFERENCES}, bool *values`),
    noneOf('SetClock', `${REFERENCES}, const bool *values`),
    [
      'UpdateDiscreteStates',
      'bool *needs_more, bool *is_over, bool *has_new_sizes, bool *has_new_states, bool *has_next, double *next',
      'const int is_done = update_discrete(self);',
      '*needs_more = false;',
      '*has_new_states = *has_new_sizes = STATES > 0;',
      '*is_over = self->now.model.run.is_over;',
      '*has_next = self->now.model.run.next < INFINITY;',
      '*next = self->now.model.run.next;',
      'is_done',
    ],
    [
      'CompletedIntegratorStep',
      'bool is_final, bool *has_event, bool *is_over',
      '*has_event = complete_step(self);',
      '*is_over = false;',
      '1',
    ],
    [
      'GetContinuousStateDerivatives',
      'double *dx, size_t count',
      'get_vector(self, STATE_SLOPES, dx, count)',
    ],
    ['GetNumberOfEventIndicators', 'size_t *count', '*count = GUARDS;', '1'],
    ['GetNumberOfContinuousStates', 'size_t *count', '*count = STATES;', '1'],
    ['EnterStepMode', '', '1'],
    [
      'DoStep',
      'double from, double length, bool is_final, bool *has_event, bool *is_over, bool *is_early, double *reached',
      'const int is_done = do_step(self, from, length);',
      '*has_event = *is_early = false;',
      '*is_over = self->now.model.run.is_over;',
      '*reached = self->now.model.run.t;',
      'is_done',
    ],
    ...['EnterConfigurationMode', 'ExitConfigurationMode', 'EvaluateDiscreteStates'].map((name) =>
      unsupported(name, ''),
    ),
    unsupported('GetNumberOfVariableDependencies', 'uint32_t reference, size_t *count'),
    unsupported(
      'GetVariableDependencies',
      'uint32_t reference, size_t *elements, uint32_t *knowns, size_t *known_elements, fmi3DependencyKind *kinds, size_t count',
    ),
    unsupported('GetDirectionalDerivative', DIRECTION),
    unsupported('GetAdjointDerivative', DIRECTION),
    unsupported(
      'GetOutputDerivatives',
      `${REFERENCES}, const int32_t *orders, double *values, size_t room`,
    ),
    unsupported(
      'GetIntervalDecimal',
      `${REFERENCES}, double *values, fmi3IntervalQualifier *qualifiers`,
    ),
    unsupported(
      'GetIntervalFraction',
      `${REFERENCES}, ${FRACTION}, fmi3IntervalQualifier *qualifiers`,
    ),
    unsupported('GetShiftDecimal', `${REFERENCES}, double *values`),
    unsupported('GetShiftFraction', `${REFERENCES}, ${FRACTION}`),
    ...['Interval', 'Shift'].flatMap((name) => [
      unsupported(`Set${name}Decimal`, `${REFERENCES}, const double *values`),
      unsupported(
        `Set${name}Fraction`,
        `${REFERENCES}, ${FRACTION.replaceAll('uint', 'const uint')}`,
      ),
    ]),
    unsupported('ActivateModelPartition', 'uint32_t reference, double t'),
  ]),
];
