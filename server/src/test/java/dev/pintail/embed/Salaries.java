package dev.pintail.embed;

import java.io.Serializable;
import org.apache.spark.sql.Encoder;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.expressions.Aggregator;
import org.apache.spark.sql.expressions.MutableAggregationBuffer;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import scala.Tuple2;

/** A bean, and an average of salaries in each of the guide's two styles. */
public final class Salaries {
  private Salaries() {}

  public static final class Employee implements Serializable {
    private static final long serialVersionUID = 1L;

    private String name;
    private long salary;

    static Employee of(String name, long salary) {
      Employee employee = new Employee();
      employee.name = name;
      employee.salary = salary;
      return employee;
    }

    public String getName() {
      return name;
    }

    public void setName(String name) {
      this.name = name;
    }

    public long getSalary() {
      return salary;
    }

    public void setSalary(long salary) {
      this.salary = salary;
    }
  }

  /** Its buffer is a total and a count. */
  static final class TypedAverage extends Aggregator<Employee, Tuple2<Long, Long>, Double> {
    private static final long serialVersionUID = 1L;

    @Override
    public Tuple2<Long, Long> zero() {
      return new Tuple2<>(0L, 0L);
    }

    @Override
    public Tuple2<Long, Long> reduce(Tuple2<Long, Long> soFar, Employee employee) {
      return merge(soFar, new Tuple2<>(employee.getSalary(), 1L));
    }

    @Override
    public Tuple2<Long, Long> merge(Tuple2<Long, Long> left, Tuple2<Long, Long> right) {
      return new Tuple2<>(left._1() + right._1(), left._2() + right._2());
    }

    @Override
    public Double finish(Tuple2<Long, Long> all) {
      return all._1().doubleValue() / all._2();
    }

    @Override
    public Encoder<Tuple2<Long, Long>> bufferEncoder() {
      return Encoders.tuple(Encoders.LONG(), Encoders.LONG());
    }

    @Override
    public Encoder<Double> outputEncoder() {
      return Encoders.DOUBLE();
    }
  }

  @SuppressWarnings("deprecation") // The guide teaches it, and it must keep working.
  static final class UntypedAverage
      extends org.apache.spark.sql.expressions.UserDefinedAggregateFunction {
    private static final long serialVersionUID = 1L;

    @Override
    public StructType inputSchema() {
      return StructType.fromDDL("salary BIGINT");
    }

    @Override
    public StructType bufferSchema() {
      return StructType.fromDDL("total BIGINT, people BIGINT");
    }

    @Override
    public DataType dataType() {
      return DataTypes.DoubleType;
    }

    @Override
    public boolean deterministic() {
      return true;
    }

    @Override
    public void initialize(MutableAggregationBuffer buffer) {
      buffer.update(0, 0L);
      buffer.update(1, 0L);
    }

    @Override
    public void update(MutableAggregationBuffer buffer, Row input) {
      add(buffer, input.getLong(0), 1);
    }

    @Override
    public void merge(MutableAggregationBuffer buffer, Row other) {
      add(buffer, other.getLong(0), other.getLong(1));
    }

    @Override
    public Double evaluate(Row buffer) {
      return (double) buffer.getLong(0) / buffer.getLong(1);
    }

    private static void add(MutableAggregationBuffer buffer, long total, long people) {
      buffer.update(0, buffer.getLong(0) + total);
      buffer.update(1, buffer.getLong(1) + people);
    }
  }
}
