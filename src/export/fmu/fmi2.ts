/** The functions of FMI 2.0. */
import { COMMON, entriesOf, functionOf, headersOf, noneOf, savingIn, unsupported } from './api.js';

const OWN_TYPES = `
typedef enum { fmi2OK, fmi2Warning, fmi2Discard, fmi2Error, fmi2Fatal, fmi2Pending } fmi2Status;
typedef enum { fmi2ModelExchange, fmi2CoSimulation } fmi2Type;
typedef enum { fmi2DoStepStatus, fmi2PendingStatus, fmi2LastSuccessfulTime, fmi2Terminated } fmi2StatusKind;
typedef void (*fmi2CallbackLogger)(void *, const char *, fmi2Status, const char *, const char *, ...);
typedef struct {
  fmi2CallbackLogger logger;
  void (*allocateMemory)(void), (*freeMemory)(void), (*stepFinished)(void);
  void *componentEnvironment;
} fmi2CallbackFunctions;
typedef struct {
  int newDiscreteStatesNeeded, terminateSimulation, nominalsOfContinuousStatesChanged;
  int valuesOfContinuousStatesChanged, nextEventTimeDefined;
  double nextEventTime;
} fmi2EventInfo;`;

const COMPLAIN = `static void complain(struct instance *self, const char *message) {
  const fmi2CallbackLogger logger = (fmi2CallbackLogger)self->logger;
  if (logger) logger(self->environment, self->name, fmi2Error, "logStatusError", "%s", message);
}`;

const REFERENCES = 'const unsigned *references, size_t count';
const OTHER_TYPES = { Integer: 'int', Boolean: 'int', String: 'const char *' };

const statusOf = (name: string, type: string, kind?: string, value?: string) =>
  functionOf(
    `fmi2Status fmi2Get${name}Status`,
    `void *instance, const fmi2StatusKind kind, ${type} *value`,
    [
      ...(kind
        ? [
            `if (!instance || kind != ${kind}) return fmi2Discard;`,
            `*value = ((struct instance *)instance)->now.model.run.${value};`,
          ]
        : []),
      `return ${kind ? 'fmi2OK' : 'fmi2Discard'};`,
    ],
  );

export const FMI2 = [
  headersOf('fmi2', OWN_TYPES),
  COMPLAIN,
  functionOf('const char *fmi2GetVersion', 'void', ['return "2.0";']),
  functionOf('const char *fmi2GetTypesPlatform', 'void', ['return "default";']),
  functionOf(
    'void *fmi2Instantiate',
    'const char *name, fmi2Type type, const char *token, const char *resources, const fmi2CallbackFunctions *calls, int is_visible, int is_logging',
    [
      'return calls ? instance_of(name, token, calls->componentEnvironment, (void (*)(void))calls->logger) : NULL;',
    ],
  ),
  functionOf('void fmi2FreeInstance', 'void *instance', ['discard(instance);']),
  ...entriesOf('fmi2', [
    ...COMMON,
    ...savingIn('char', 'FMUstate', 'DeSerialize'),
    ['SetDebugLogging', 'int is_on, size_t count, const char *const *categories', '1'],
    [
      'SetupExperiment',
      'int has_tolerance, double tolerance, double start, int has_stop, double stop',
      'set_up(self, has_tolerance, tolerance, start, has_stop ? stop : start);',
      '1',
    ],
    ['EnterInitializationMode', '', '1'],
    [
      'GetReal',
      `${REFERENCES}, double *values`,
      'get_values(self, references, count, values, count)',
    ],
    [
      'SetReal',
      `${REFERENCES}, const double *values`,
      'set_values(self, references, count, values, count)',
    ],
    ...Object.entries(OTHER_TYPES).flatMap(([name, type]) => [
      noneOf(`Get${name}`, `${REFERENCES}, ${type} *values`),
      noneOf(`Set${name}`, `${REFERENCES}, ${type} const *values`),
    ]),
    [
      'NewDiscreteStates',
      'fmi2EventInfo *info',
      'const int is_done = update_discrete(self);',
      'info->newDiscreteStatesNeeded = 0;',
      'info->valuesOfContinuousStatesChanged = STATES > 0;',
      'info->nominalsOfContinuousStatesChanged = STATES > 0;',
      'info->terminateSimulation = self->now.model.run.is_over;',
      'info->nextEventTimeDefined = self->now.model.run.next < INFINITY;',
      'info->nextEventTime = self->now.model.run.next;',
      'is_done',
    ],
    [
      'CompletedIntegratorStep',
      'int is_final, int *has_event, int *is_over',
      '*has_event = complete_step(self);',
      '*is_over = 0;',
      '1',
    ],
    ['GetDerivatives', 'double *dx, size_t count', 'get_vector(self, STATE_SLOPES, dx, count)'],
    [
      'DoStep',
      'double from, double length, int is_final',
      'const int is_done = do_step(self, from, length);',
      'if (is_done && self->now.model.run.is_over) return fmi2Discard;',
      'is_done',
    ],
    unsupported('CancelStep', ''),
    unsupported(
      'GetDirectionalDerivative',
      `${REFERENCES}, const unsigned *knowns, size_t known_count, const double *seed, double *values`,
    ),
    unsupported(
      'SetRealInputDerivatives',
      `${REFERENCES}, const int *orders, const double *values`,
    ),
    unsupported('GetRealOutputDerivatives', `${REFERENCES}, const int *orders, double *values`),
  ]),
  statusOf('', 'fmi2Status'),
  statusOf('Real', 'double', 'fmi2LastSuccessfulTime', 't'),
  statusOf('Integer', 'int'),
  statusOf('Boolean', 'int', 'fmi2Terminated', 'is_over'),
  statusOf('String', 'const char *'),
];
