#include "daemon/store/store.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <filesystem>

#include "common/process.h"
#include "daemon/store/schema.h"

namespace takt {
namespace {

using testing::HasSubstr;

class StoreTest : public testing::Test {
 protected:
  ~StoreTest() override { std::filesystem::remove_all(directory); }

  static absl::Status Add(Store& store, int64_t number, const std::string& model) {
    JobChange change;
    change.record.set_number(number);
    change.model = model;
    change.events.emplace_back().set_sequence(1);
    return store.Commit(change);
  }

  std::string OpenError() const { return Store::Open(directory).status().ToString(); }

  const std::string directory = testing::TempDir() + "takt-store-" + RandomId();
  const std::string file = directory + "/takt.db";
};

TEST_F(StoreTest, KeepsAModelOfManyPartsInWalMode) {
  std::string model(2500000, 'a');
  model.back() = 'z';
  ASSERT_TRUE(Add(*Store::Open(directory).value(), 1, model).ok());
  const auto store = Store::Open(directory).value();
  EXPECT_TRUE(std::filesystem::exists(file + "-wal"));
  std::string read;
  for (int part = 0; part < 4; ++part) read += store->ReadModelPart(1, part).value();
  EXPECT_TRUE(read == model);
}

TEST_F(StoreTest, IsLockedAgainstASecondUser) {
  auto first = Store::Open(directory).value();
  EXPECT_THAT(OpenError(), HasSubstr("another taktd"));
  first.reset();
  EXPECT_EQ(OpenError(), "OK");
}

TEST_F(StoreTest, AFullDiskHarmsNothing) {
  const auto store = Store::Open(directory).value();
  ASSERT_TRUE(Add(*store, 1, "small").ok());
  ASSERT_TRUE(store->database().Execute("PRAGMA max_page_count = 100").ok());
  const absl::Status full = Add(*store, 2, std::string(1000000, 'x'));
  EXPECT_TRUE(absl::IsResourceExhausted(full)) << full;
  EXPECT_EQ(store->ReadJobs().value().size(), 1);
  EXPECT_EQ(store->ReadModelPart(1, 0).value(), "small");
  EXPECT_TRUE(Add(*store, 2, "fits").ok());
}

TEST_F(StoreTest, DeletingGivesTheSpaceBack) {
  const auto store = Store::Open(directory).value();
  ASSERT_TRUE(Add(*store, 1, std::string(5000000, 'x')).ok());
  ASSERT_TRUE(store->Delete(1).ok());
  EXPECT_LT(std::filesystem::file_size(file) + std::filesystem::file_size(file + "-wal"), 200000);
}

TEST_F(StoreTest, ADamagedFileIsRefusedAndLeftAsItIs) {
  ASSERT_TRUE(Add(*Store::Open(directory).value(), 1, std::string(100000, 'x')).ok());
  const std::string sound = ReadFile(file).value();
  std::string scribbled = sound;
  scribbled.replace(8192, 8192, 8192, '\x55');
  for (const std::string& damaged : {scribbled, sound.substr(0, 50000), std::string(9000, '?')}) {
    ASSERT_TRUE(WriteFile(file, damaged).ok());
    EXPECT_THAT(OpenError(), HasSubstr("takt.db is damaged"));
    EXPECT_TRUE(ReadFile(file).value() == damaged);
  }
}

TEST_F(StoreTest, AFlippedByteInAValueIsNoticed) {
  ASSERT_TRUE(Add(*Store::Open(directory).value(), 1, "the model").ok());
  std::string bytes = ReadFile(file).value();
  bytes[bytes.find("the model")] = 'T';
  ASSERT_TRUE(WriteFile(file, bytes).ok());
  EXPECT_TRUE(absl::IsDataLoss(Store::Open(directory).value()->ReadModelPart(1, 0).status()));
}

TEST_F(StoreTest, MigratesForwardAllOrNothingAndNeverBack) {
  ASSERT_TRUE(Add(*Store::Open(directory).value(), 1, "model").ok());
  auto database = Database::Open(file).value();
  std::vector<const char*> steps(SchemaSteps().begin(), SchemaSteps().end());
  steps.push_back("ALTER TABLE jobs ADD COLUMN extra INTEGER DEFAULT 7");
  steps.push_back("NOT SQL");
  EXPECT_FALSE(Migrate(*database, steps).ok());
  EXPECT_EQ(database->QueryInteger("PRAGMA user_version").value(), SchemaSteps().size());
  steps.pop_back();
  ASSERT_TRUE(Migrate(*database, steps).ok());
  EXPECT_EQ(database->QueryInteger("SELECT extra FROM jobs").value(), 7);
  database.reset();
  EXPECT_THAT(OpenError(), HasSubstr("run a later taktd"));
}

TEST_F(StoreTest, RefusesTheDatabaseOfAnotherProgram) {
  std::filesystem::create_directories(directory);
  ASSERT_TRUE(Database::Open(file).value()->Execute("CREATE TABLE theirs (x)").ok());
  EXPECT_THAT(OpenError(), HasSubstr("not a store of Takt's"));
}

}  // namespace
}  // namespace takt
