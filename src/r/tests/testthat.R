testthat::test_check("cnmgrid")
