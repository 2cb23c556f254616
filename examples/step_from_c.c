/* Step a daily `mountain` study from C. Each line of the input is a day's mean temperature in degC and its
 * precipitation in mm, and each line of the output is that day's flow in m3/s:
 *
 *     printf '6.5 0\n4 12.5\n' | ./step_from_c study.yaml
 *
 * docs/guides/hosts.md has the command that compiles it. That sets PYTHON to the interpreter that has Headwater.
 */
#include <Python.h>
#include <stdio.h>
#include <stdlib.h>

static PyObject *numpy, *model;

/* A call that fails gives NULL, and leaves Python's exception to be printed. */
static PyObject *checked(PyObject *result) {
    if (result == NULL) {
        PyErr_Print();
        Py_FinalizeEx();
        exit(EXIT_FAILURE);
    }
    return result;
}

static void call(const char *method) { Py_DECREF(checked(PyObject_CallMethod(model, method, NULL))); }

/* Call set_value or get_value with a NumPy array that shares the memory of `values`. */
static void exchange(const char *method, const char *name, double *values, size_t count) {
    PyObject *memory = checked(PyMemoryView_FromMemory((char *)values, count * sizeof *values, PyBUF_WRITE));
    PyObject *array = checked(PyObject_CallMethod(numpy, "frombuffer", "O", memory));
    Py_DECREF(checked(PyObject_CallMethod(model, method, "sO", name, array)));
    Py_DECREF(array);
    Py_DECREF(memory);
}

/* From the path of its interpreter, Python finds the packages of a virtual environment, active or not. */
static void start_python(void) {
    PyConfig config;
    PyConfig_InitPythonConfig(&config);
    PyStatus status = PyConfig_SetBytesString(&config, &config.executable, PYTHON);
    if (!PyStatus_Exception(status)) status = Py_InitializeFromConfig(&config);
    PyConfig_Clear(&config);
    if (PyStatus_Exception(status)) Py_ExitStatusException(status);
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fprintf(stderr, "Usage: %s study.yaml < weather.txt\n", argv[0]);
        return EXIT_FAILURE;
    }
    start_python();
    numpy = checked(PyImport_ImportModule("numpy"));
    PyObject *headwater = checked(PyImport_ImportModule("headwater"));
    model = checked(PyObject_CallMethod(headwater, "BmiModel", NULL));
    Py_DECREF(checked(PyObject_CallMethod(model, "initialize", "N", checked(PyUnicode_DecodeFSDefault(argv[1])))));

    double temperature, precipitation, flow;
    int numbers;
    while ((numbers = scanf("%lf %lf", &temperature, &precipitation)) == 2) {
        exchange("set_value", "atmosphere_bottom_air__min_of_temperature", &temperature, 1);
        exchange("set_value", "atmosphere_bottom_air__max_of_temperature", &temperature, 1);
        exchange("set_value", "atmosphere_water__precipitation_leq-volume_flux", &precipitation, 1);
        call("update");
        exchange("get_value", "basin_outlet_water_x-section__volume_flow_rate", &flow, 1);
        printf("%.17g\n", flow);
    }
    if (numbers != EOF) fprintf(stderr, "Each line needs two numbers: the temperature and the precipitation.\n");

    call("finalize");
    Py_DECREF(model);
    Py_DECREF(headwater);
    Py_DECREF(numpy);
    return Py_FinalizeEx() == 0 && numbers == EOF ? EXIT_SUCCESS : EXIT_FAILURE;
}
