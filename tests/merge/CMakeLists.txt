takt_test(merge_test DEPS takt_merge takt_fake_engine)
