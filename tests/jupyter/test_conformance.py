"""Jupyter's own test suite for kernels, with a sample for every one of its tests."""

import unittest

import jupyter_kernel_test


class Conformance(jupyter_kernel_test.KernelTests):
    kernel_name = "kalmanac"
    language_name = "go"
    file_extension = ".go"
    code_hello_world = 'fmt.Println("hello, world")'
    code_stderr = 'import "os"\nfmt.Fprintln(os.Stderr, "oh")'
    completion_samples = [{"text": "math.Sqrt2 + math.Hyp", "matches": {"Hypot"}}]
    complete_code_samples = ["1", "x := 1", "func f() {\n}\nf()", "%who"]
    incomplete_code_samples = ["for {", "x := 1 +", "s := `a"]
    invalid_code_samples = ["x := )", "1 2"]
    code_page_something = "?ssm.Fit"
    code_generate_error = 'panic("oh")'
    code_execute_result = [{"code": "6*7", "result": "42"}, {"code": "1 < 2", "result": "true"}]
    code_display_data = [
        {"code": 'display.HTML("<b>a</b>")', "mime": "text/html"},
        {"code": "display.Show(chart.Series(series.Nile()))", "mime": "image/png"},
    ]
    code_history_pattern = "6?7"
    supported_history_operations = ("tail", "range", "search")
    code_inspect_sample = "ssm.Fit"
    code_clear_output = "display.Clear()"


if __name__ == "__main__":
    unittest.main()
