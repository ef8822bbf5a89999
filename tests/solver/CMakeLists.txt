takt_library(takt_harness DIRECTORY harness DEPS takt_portfolio takt_merge)
takt_test(portfolio_test DIRECTORY portfolio DEPS takt_harness takt_test_support)
takt_test(model_test DIRECTORY model DEPS takt_test_support)
